// Package avro reads Avro schemas, and steps over the values that they describe.
//
// goavro decodes a value by one schema, but neither shows a schema's parts nor reads old
// data by a new schema. This package supplies those two things.
package avro

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/words"
)

// Type is a schema, or a part of one. A named type may contain itself.
type Type struct {
	Kind    string // a primitive's name, or record, enum, fixed, array, map or union
	Name    string // of a record, enum or fixed, with its namespace
	Logical string

	Fields   []Field  // of a record
	Symbols  []string // of an enum
	Fallback string   // the symbol that a reader takes for one that it does not know
	Size     int      // of a fixed
	Items    *Type    // of an array or a map
	Branches []*Type  // of a union
}

// Field is a field of a record.
type Field struct {
	Name    string
	Type    *Type
	Default json.RawMessage // nil if it has none
	Source  json.RawMessage // its type, as the schema spells it
}

// maxDepth bounds the nesting of a schema, and of a value.
const maxDepth = 64

var primitives = []string{"null", "boolean", "int", "long", "float", "double", "bytes", "string"}

// Parse reads a schema.
func Parse(schema string) (*Type, error) {
	return parser{}.parse(json.RawMessage(strings.TrimSpace(schema)), "", 0)
}

// parser holds the types that have been named so far.
type parser map[string]*Type

func (p parser) parse(source json.RawMessage, namespace string, depth int) (*Type, error) {
	switch {
	case len(source) == 0:
		return nil, errors.New("a type is missing")
	case depth > maxDepth:
		return nil, fmt.Errorf("it is nested deeper than the limit of %d levels", maxDepth)
	case source[0] == '[':
		return p.union(source, namespace, depth)
	case source[0] == '{':
		return p.object(source, namespace, depth)
	}
	var name string
	if err := json.Unmarshal(source, &name); err != nil {
		return nil, err
	}
	if slices.Contains(primitives, name) {
		return &Type{Kind: name}, nil
	}
	for _, full := range []string{fullName(name, namespace), name} {
		if t := p[full]; t != nil {
			return t, nil
		}
	}
	return nil, fmt.Errorf("there is no type %s", words.Quote(name))
}

func (p parser) union(source json.RawMessage, namespace string, depth int) (*Type, error) {
	var branches []json.RawMessage
	if err := json.Unmarshal(source, &branches); err != nil {
		return nil, err
	}
	t := &Type{Kind: "union"}
	for _, source := range branches {
		branch, err := p.parse(source, namespace, depth+1)
		if err != nil {
			return nil, err
		}
		t.Branches = append(t.Branches, branch)
	}
	return t, nil
}

// declaration is a type that is written as a JSON object.
type declaration struct {
	Type, Items, Values json.RawMessage
	Name, LogicalType   string
	Namespace           *string
	Symbols             []string
	Default             any
	Size                int
	Fields              []struct {
		Name          string
		Type, Default json.RawMessage
	}
}

func (p parser) object(source json.RawMessage, namespace string, depth int) (t *Type, err error) {
	var d declaration
	if err := json.Unmarshal(source, &d); err != nil {
		return nil, err
	}
	t = &Type{Kind: strings.Trim(string(d.Type), `"`), Logical: d.LogicalType}
	switch t.Kind {
	case "array":
		t.Items, err = p.parse(d.Items, namespace, depth+1)
	case "map":
		t.Items, err = p.parse(d.Values, namespace, depth+1)
	case "record", "enum", "fixed":
		err = p.named(t, &d, namespace, depth)
	default:
		if !slices.Contains(primitives, t.Kind) {
			return p.parse(d.Type, namespace, depth+1)
		}
	}
	return t, err
}

func (p parser) named(t *Type, d *declaration, namespace string, depth int) error {
	if d.Size < 0 {
		return fmt.Errorf("%s has a negative size", words.Name(d.Name))
	}
	if d.Namespace != nil {
		namespace = *d.Namespace
	}
	t.Name, t.Symbols, t.Size = fullName(d.Name, namespace), d.Symbols, d.Size
	t.Fallback, _ = d.Default.(string)
	p[t.Name], namespace = t, t.Name[:max(0, strings.LastIndexByte(t.Name, '.'))]
	for _, f := range d.Fields {
		of, err := p.parse(f.Type, namespace, depth+1)
		if err != nil {
			return fmt.Errorf("%s: %w", words.Name(f.Name), err)
		}
		t.Fields = append(t.Fields, Field{f.Name, of, f.Default, f.Type})
	}
	return nil
}

func fullName(name, namespace string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return name
	}
	return namespace + "." + name
}

// OrNull gives T and true for the union ["null", T], and any other type as it is.
func (t *Type) OrNull() (_ *Type, nullable bool) {
	if len(t.Branches) == 2 && t.Branches[0].Kind == "null" {
		return t.Branches[1], true
	}
	return t, false
}

// IsOptional reports whether a record can do without the field: it has a default, or may be null.
func (f *Field) IsOptional() bool {
	return f.Default != nil || slices.ContainsFunc(f.Type.Branches, func(t *Type) bool { return t.Kind == "null" })
}
