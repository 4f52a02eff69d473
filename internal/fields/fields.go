// Package fields is the table of the fields that events and decisions have.
//
// From it `make docs` writes the codecs and checks of package schemas, the OpenAPI schemas
// and the manual's tables. Files and imports take their column names from it.
// docs/architecture.md says how to add a row.
package fields

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/words"
)

// MaxColumns bounds the names of one table, so that a byte can count them.
const MaxColumns = 255

// Table describes every type of one thing: events, or decisions.
type Table struct {
	Noun   string // what messages call the thing, and the start of its schemas' file names
	Types  []Type
	Fields []Field // in the order in which JSON is written; the first is the type
}

// Type is one type of event or decision.
type Type struct {
	Name  string
	Terms string // the struct with the type's own fields, if there is one, and the Go field that points to it
}

// Field is one row of a table. Types that give a name different meanings have a row each, of one Kind.
type Field struct {
	Name string
	Kind Kind
	Go   string // the Go field that holds it, in the type's Terms if it has them and Of is not empty
	Of   string // the types that have it, with spaces between; empty for all

	Required    bool
	Least, Most float64  // bound a number. Of a list or a map, Most bounds the entries. A zero Most is no bound of its own
	NotBefore   string   // the time that opens the window which this time closes
	Deadline    bool     // the time is a last moment, so a date alone means the end of that day
	Choices     []string // of a Choice
	Items       []Field  // of Records

	Synonyms string // other names for its column that can mean nothing else, with spaces between
	Doc      string // its meaning, in Markdown
	Absent   string // what holds without it
}

// Kind says how a field is spelt, checked and held.
type Kind uint8

// The kinds, and the Go types that hold them. A number or a time that is not required is held in a schemas.Opt.
const (
	Text       Kind = iota + 1 // string
	Choice                     // string: one of Choices, and an enum in Avro
	Time                       // schemas.Time
	Number                     // float64
	Money                      // schemas.Money
	Count                      // int
	Place                      // schemas.Place, spelt as four columns
	Names                      // []string
	Amounts                    // []schemas.Pair[schemas.Money]: a map to amounts of six decimals
	Texts                      // []schemas.Pair[string]: a map to text
	Records                    // a slice of structs, whose fields are the Items
	Serial                     // int64, in decisions
	Sum                        // schemas.Money of any size, written with all six decimals, in decisions
	Km                         // float64, written with six decimals, in decisions
	Coordinate                 // no row has this kind: it is what KindOf calls one column of a Place
)

// Coordinates are the ends of a place's column names.
var Coordinates = [...]string{"lat", "lon", "x", "y"}

var coordinateSynonyms = map[string]string{"lat": "latitude", "lon": "longitude lng long", "x": "x_km", "y": "y_km"}

// IsOf reports whether a type has the field.
func (f *Field) IsOf(typeName string) bool {
	return f.Of == "" || slices.Contains(strings.Fields(f.Of), typeName)
}

// Prefix is what the names of a place's columns start with: nothing for the record's own place, and dest_ for dest.
func (f *Field) Prefix() string {
	if f.Name == "place" {
		return ""
	}
	return f.Name + "_"
}

// Columns gives the names under which the field is written: four for a place, and otherwise its own.
func (f *Field) Columns() []string {
	if f.Kind != Place {
		return []string{f.Name}
	}
	var columns []string
	for _, coordinate := range Coordinates {
		columns = append(columns, f.Prefix()+coordinate)
	}
	return columns
}

// Spellings gives every name that stands for one of the field's columns, its own first.
func (f *Field) Spellings(column string) []string {
	if f.Kind != Place {
		return strings.Fields(column + " " + f.Synonyms)
	}
	prefixes := []string{f.Prefix()}
	for synonym := range strings.FieldsSeq(f.Synonyms) {
		prefixes = append(prefixes, synonym+"_")
	}
	var names []string
	coordinate := strings.TrimPrefix(column, f.Prefix())
	for _, prefix := range prefixes {
		for end := range strings.FieldsSeq(coordinate + " " + coordinateSynonyms[coordinate]) {
			names = append(names, prefix+end)
		}
	}
	return names
}

// Of gives the fields of a type.
func (t *Table) Of(typeName string) []Field {
	return slices.DeleteFunc(slices.Clone(t.Fields), func(f Field) bool { return !f.IsOf(typeName) })
}

// Places gives the places of a type, its own first.
func (t *Table) Places(typeName string) []Field {
	return slices.DeleteFunc(t.Of(typeName), func(f Field) bool { return f.Kind != Place })
}

// UnknownChoice is how the message begins that refuses a value of a Choice.
func UnknownChoice(field, value string) string { return "unknown " + field + " " + words.Quote(value) }

func namesOf(types []Type) []string {
	var names []string
	for _, t := range types {
		names = append(names, t.Name)
	}
	return names
}

var eventKinds = func() map[string]Kind {
	kinds := map[string]Kind{}
	for _, f := range Events.Fields {
		for _, column := range f.Columns() {
			kinds[column] = Coordinate
		}
		kinds[f.Name] = f.Kind
	}
	return kinds
}()

// KindOf gives the kind of an event's field or column, or 0 if there is none of that name.
func KindOf(name string) Kind { return eventKinds[name] }

// IsList reports whether a value of this kind is a list or a map.
func (k Kind) IsList() bool { return k == Names || k == Amounts || k == Texts || k == Records }

var deadlines = func() (names []string) {
	for _, f := range Events.Fields {
		if f.Deadline {
			names = append(names, f.Name)
		}
	}
	return names
}()

// IsDeadline reports whether an event's field is a Deadline.
func IsDeadline(name string) bool { return slices.Contains(deadlines, name) }

// IsNumeric reports whether a value of this kind is one number.
func (k Kind) IsNumeric() bool {
	return slices.Contains([]Kind{Number, Money, Count, Serial, Sum, Km, Coordinate}, k)
}
