package schemas

import (
	"embed"
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/internal/avro"
)

//go:embed *.avsc
var schemaFiles embed.FS

// AvroHeaderBytes is the length of a single-object header: a marker and the
// schema's fingerprint. Plain Avro binary follows it.
const AvroHeaderBytes = 10

// EventSchema gives the text of event.avsc.
func EventSchema() string { return EventSchemas()[0] }

// DecisionSchema gives the text of decision.avsc.
func DecisionSchema() string { return DecisionSchemas()[0] }

// EventSchemas gives every version of the event's schema, oldest first. All are
// read, and an event is written in the oldest that can hold it.
func EventSchemas() []string { return textsOf(eventVersions) }

// DecisionSchemas is EventSchemas for decisions.
func DecisionSchemas() []string { return textsOf(decisionVersions) }

// version is one of the published schemas. Once it is released it never changes, and is read for ever.
type version struct {
	file         string
	header       string // the one that muster writes, with the specification's fingerprint
	goavroHeader string // is read too
}

func textsOf(versions []version) (texts []string) {
	for _, v := range versions {
		text, _ := schemaFiles.ReadFile(v.file) // it was read to generate the list
		texts = append(texts, string(text))
	}
	return texts
}

// versionOf finds the schema that a value in single-object encoding names, and counts from 1.
func versionOf(value []byte, versions []version) (int, error) {
	if len(value) < AvroHeaderBytes || string(value[:len(avro.Marker)]) != avro.Marker {
		return 0, errors.New("not in Avro single-object encoding, which starts with C3 01 and a fingerprint")
	}
	header := value[:AvroHeaderBytes]
	for i := range versions {
		if string(header) == versions[i].header || string(header) == versions[i].goavroHeader {
			return i + 1, nil
		}
	}
	newest := versions[len(versions)-1]
	return 0, fmt.Errorf("unknown Avro schema: the fingerprint is %x, and that of %s is %x; a later muster may have written it",
		header[len(avro.Marker):], newest.file, newest.header[len(avro.Marker):])
}
