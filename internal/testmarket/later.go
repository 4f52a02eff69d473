package testmarket

import (
	"encoding/json"
	"slices"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// What a later muster has added to events and to decisions.
const (
	LaterField = "colour"
	LaterType  = "painted"
)

// must is for errors that only a faulty schema of muster's own could cause.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// LaterSchema gives the version that follows the last of these: it has the optional text LaterField, and the type LaterType.
func LaterSchema(versions []string) avro.Version {
	var schema struct {
		Type      string           `json:"type"`
		Name      string           `json:"name"`
		Namespace string           `json:"namespace"`
		Fields    []map[string]any `json:"fields"`
	}
	must(json.Unmarshal([]byte(versions[len(versions)-1]), &schema))
	enum, _ := schema.Fields[0]["type"].(map[string]any)
	symbols, _ := enum["symbols"].([]any)
	enum["symbols"] = append(symbols, LaterType)
	schema.Fields = append(schema.Fields, map[string]any{"name": LaterField, "type": []string{"null", "string"}, "default": nil})
	text, err := json.Marshal(schema)
	must(err)
	return avro.MustParseVersions([]string{string(text)})[0]
}

// LaterBody gives the plain Avro of a value with LaterField set, by LaterSchema of the versions.
func LaterBody(versions []string, value []byte) []byte {
	body, err := avro.MustParseVersions(versions).AppendAsNewest(nil, value)
	must(err)
	w := wire.Writer{Buf: body}
	w.Int(1)
	w.String("red")
	return w.Buf
}

// LaterDecision gives the record that a later muster would publish in a format: d with LaterField set and, if retyped, of LaterType.
func LaterDecision(d schemas.Decision, format string, retyped bool) stream.Record {
	later := LaterSchema(schemas.DecisionSchemas())
	body := LaterBody(schemas.DecisionSchemas(), d.AppendAvro(nil))
	if retyped {
		body[0], d.Type = byte(2*slices.Index(later.Fields[0].Type.Symbols, LaterType)), LaterType
	}
	values := map[string][]byte{
		outbound.Avro:      append([]byte(later.Start), body...),
		outbound.Confluent: append([]byte{0, 0, 0, 0, 9}, body...),
		outbound.JSON:      append([]byte(`{"`+LaterField+`":"red",`), d.AppendJSON(nil)[1:]...),
	}
	return stream.Record{Value: values[format], Headers: []stream.Header{{Key: outbound.SchemaHeader, Value: []byte(later.Compact)}}}
}
