// Package outbound writes and reads the records of assignments, in each of the three formats that a market may have.
//
// A record's first byte tells its format, so a reader needs neither the market's layout nor a schema registry. A decision
// that needs more than the first schema has that schema in a header, so a reader that was built before it can still read it.
package outbound

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/schemas"
)

// The formats.
const (
	Avro      = "avro"      // single-object encoding
	Confluent = "confluent" // a zero, the schema's id in a registry, and plain Avro
	JSON      = "json"
)

// SchemaHeader is the header that holds a decision's schema, unless that is the first.
const SchemaHeader = "muster-schema"

const confluentHeaderBytes = 5

// ErrLater marks a decision that uses something which this muster does not know.
var ErrLater = errors.New("it comes from a later muster: upgrade this one")

var versions = sync.OnceValue(func() avro.Versions { return avro.MustParseVersions(schemas.DecisionSchemas()) })

// CheckFormat refuses anything but the name of a format.
func CheckFormat(format string) error {
	if !slices.Contains([]string{Avro, Confluent, JSON}, format) {
		return fmt.Errorf("the decision format is %q; it must be avro, confluent or json", format)
	}
	return nil
}

// FormatOf tells a record's format. It takes whatever it does not recognise for Avro.
func FormatOf(value []byte) string {
	switch {
	case len(value) >= confluentHeaderBytes && value[0] == 0:
		return Confluent
	case len(value) > 0 && value[0] == '{':
		return JSON
	}
	return Avro
}

// Encoder writes one market's decisions. It is not safe for concurrent use.
type Encoder struct {
	Format string
	// SchemaIDs has the registry's id for each version of the schema so far, for Confluent.
	SchemaIDs []int32

	avro []byte
}

// Version gives the schema that a decision needs, counting from 0.
func (e *Encoder) Version(d *schemas.Decision) int {
	if len(versions()) == 1 {
		return 0
	}
	e.avro = d.AppendAvro(e.avro[:0])
	version, _ := versions().Split(e.avro)
	return version
}

// SchemaOf gives the value of SchemaHeader for a version, or nil if it needs none.
func SchemaOf(version int) []byte {
	if version == 0 {
		return nil
	}
	return []byte(versions()[version].Compact)
}

// Encode gives a record's value. For Confluent, SchemaIDs must reach as far as the decision's Version.
func (e *Encoder) Encode(d *schemas.Decision) []byte {
	if e.Format == JSON {
		return d.AppendJSON(nil)
	}
	if e.avro = d.AppendAvro(e.avro[:0]); e.Format != Confluent {
		return bytes.Clone(e.avro)
	}
	version, body := versions().Split(e.avro)
	value := make([]byte, 1, confluentHeaderBytes+len(body))
	return append(binary.BigEndian.AppendUint32(value, uint32(e.SchemaIDs[version])), body...)
}

// Decode reads a record of any format, given its value and its SchemaHeader. Of a decision from a later
// muster it gives the fields that this one knows, and partial; if even the type is new, the error is ErrLater.
func Decode(value, schema []byte) (d schemas.Decision, partial bool, err error) {
	version := 0
	if len(schema) > 0 {
		version = slices.IndexFunc(versions(), func(v avro.Version) bool { return v.Compact == string(schema) })
	}
	switch format := FormatOf(value); {
	case format == JSON:
		d, err = schemas.ParseDecision(value)
	case version < 0 && format == Confluent:
		d, err = decodeLater(value[confluentHeaderBytes:], schema)
	case version < 0:
		d, err = decodeLater(value[min(len(value), schemas.AvroHeaderBytes):], schema)
	case format == Confluent:
		d, err = schemas.DecodeDecision(append([]byte(versions()[version].Start), value[confluentHeaderBytes:]...))
	default:
		d, err = schemas.DecodeDecision(value)
	}
	if version < 0 && err != nil {
		return schemas.Decision{}, false, fmt.Errorf("%w; %w", err, ErrLater)
	}
	return d, version < 0, err
}

func decodeLater(body, schema []byte) (schemas.Decision, error) {
	later, err := avro.Parse(string(schema))
	if err != nil {
		return schemas.Decision{}, fmt.Errorf("its %s: %w", SchemaHeader, err)
	}
	newest := versions().Newest()
	value, err := avro.Convert([]byte(newest.Start), body, later, newest.Type)
	if err != nil {
		return schemas.Decision{}, err
	}
	return schemas.DecodeDecision(value)
}
