package arrival

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/schemas"
)

// writerSchema is a schema from the registry. Beside an event's fields it may have optional ones of the producer's own.
type writerSchema struct {
	toJSON  func(body []byte) ([]byte, error) // leaves out those that are ignored
	ignored []string                          // sorted
	fault   error                             // about a field that is neither an event's nor to be ignored
	toldOf  atomic.Bool                       // whether Decoder.Ignored has named them yet
}

// newWriterSchema takes the names of all the schema's fields, and whether each is optional.
func newWriterSchema(optional map[string]bool, toJSON func([]byte) ([]byte, error)) *writerSchema {
	s := &writerSchema{toJSON: toJSON}
	for _, name := range slices.Sorted(maps.Keys(optional)) {
		if isOurs(name) {
			continue
		}
		switch meant, isSlip := misspelt(name, optional); {
		case !isSlip && optional[name]:
			s.ignored = append(s.ignored, name)
		case s.fault != nil:
		case isSlip:
			s.fault = &schemas.FieldError{Field: name, Cause: fmt.Sprintf("unknown field; did you mean %q?", meant)}
		default:
			s.fault = &schemas.FieldError{Field: name, Cause: "unknown field; one of your own is ignored only if the schema makes it optional"}
		}
	}
	return s
}

func isOurs(name string) bool {
	kind := fields.KindOf(name)
	return kind != 0 && kind != fields.Place // a place is spelt as its coordinates
}

// misspelt gives the event's field that a name seems meant for: with a slip, in another letter case, by a
// synonym, or with no unit or another one. A limit that is dropped in silence is worse than an event that
// is rejected. But a schema that has the field as well means something else by the name.
func misspelt(name string, schemaHas map[string]bool) (meant string, ok bool) {
	squash := strings.NewReplacer("_", "", "-", "", "before", "by").Replace
	typed := squash(strings.ToLower(name))
	var lacking []string
	for _, f := range fields.Events.Fields {
		for _, column := range f.Columns() {
			if _, has := schemaHas[column]; has {
				continue
			}
			if slices.ContainsFunc(slices.Concat(f.Spellings(column), inOtherUnits(column)), func(s string) bool { return squash(s) == typed }) {
				return column, true
			}
			lacking = append(lacking, column)
		}
	}
	return spelling.Typo(name, lacking)
}

// otherUnits has, for each unit that ends a field's name, those that a producer might use in its place.
var otherUnits = map[string]string{
	"km":  "m meters metres mi mile miles",
	"kmh": "mph mps",
	"s":   "ms millis min mins minutes h hours",
}

func inOtherUnits(column string) []string {
	cut := strings.LastIndexByte(column, '_') + 1
	units := strings.Fields(otherUnits[column[cut:]])
	if len(units) == 0 {
		return nil
	}
	names := []string{column[:cut]}
	for _, unit := range units {
		names = append(names, column[:cut]+unit)
	}
	return names
}

func (s *writerSchema) decode(body []byte) (schemas.Event, error) {
	text, err := s.toJSON(body)
	if err != nil {
		return schemas.Event{}, err
	}
	e, err := schemas.ParseEvent(text, schemas.Opt[schemas.Time]{})
	if s.fault != nil {
		return schemas.Event{Type: e.Type, ID: e.ID}, s.fault
	}
	return e, err
}

// parseJSONSchema looks only at the schema's own properties. A JSON record names its fields
// itself, so any unknown one that is not ignored is refused as in plain JSON, and only if a record has it.
func parseJSONSchema(text string) *writerSchema {
	var schema struct {
		Properties map[string]json.RawMessage
		Required   []string
	}
	_ = json.Unmarshal([]byte(text), &schema) // any other form declares no property
	optional := map[string]bool{}
	for name := range schema.Properties {
		optional[name] = !slices.Contains(schema.Required, name)
	}
	s := newWriterSchema(optional, nil)
	s.fault, s.toJSON = nil, func(body []byte) ([]byte, error) { return without(body, s.ignored), nil }
	return s
}

// without drops some members of a JSON object, and leaves the values of the rest as they are written.
// It gives malformed text back whole, for the parser to explain.
func without(object []byte, sortedNames []string) []byte {
	if len(sortedNames) == 0 || !json.Valid(object) {
		return object
	}
	members := json.NewDecoder(bytes.NewReader(object))
	if open, _ := members.Token(); open != json.Delim('{') {
		return object
	}
	var kept [][]byte
	for members.More() {
		start := members.InputOffset()
		token, _ := members.Token() // the text is valid
		_ = members.Decode(new(json.RawMessage))
		name, _ := token.(string)
		if _, drop := slices.BinarySearch(sortedNames, name); !drop {
			kept = append(kept, bytes.TrimLeft(object[start:members.InputOffset()], ", \t\r\n"))
		}
	}
	return slices.Concat([]byte("{"), bytes.Join(kept, []byte(",")), []byte("}"))
}
