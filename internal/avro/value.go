package avro

import (
	"errors"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/internal/words"
)

// A null takes no bytes, so a few bytes can claim billions of them. A record may hold this many values for
// each of its bytes, and this many more.
const (
	valuesPerByte = 16
	spareValues   = 4096
)

// Reader takes values from a record without decoding them, in time bounded by the record's length.
type Reader struct {
	wire.Reader
	valuesLeft, depth int
}

// NewReader starts at the beginning of a record in Avro's binary encoding.
func NewReader(record []byte) *Reader {
	return &Reader{Reader: wire.Reader{Buf: record}, valuesLeft: spareValues + valuesPerByte*len(record)}
}

// Value steps over one value, and gives its bytes.
func (r *Reader) Value(t *Type) []byte {
	start := r.Buf
	if !r.enter() {
		return nil
	}
	switch t.Kind {
	case "boolean":
		r.Take(1)
	case "int", "long", "enum":
		r.Long()
	case "float":
		r.Take(4)
	case "double":
		r.Take(8)
	case "bytes", "string":
		r.Bytes()
	case "fixed":
		r.Take(t.Size)
	case "union":
		if i, ok := r.choice(len(t.Branches)); ok {
			r.Value(t.Branches[i])
		}
	case "record":
		for i := 0; i < len(t.Fields) && r.Err == nil; i++ {
			r.Value(t.Fields[i].Type)
		}
	case "array", "map":
		r.eachItem(t, func([]byte) { r.Value(t.Items) })
	}
	r.depth--
	return start[:len(start)-len(r.Buf)]
}

// enter counts a value and a level of nesting against the limits.
func (r *Reader) enter() bool {
	if r.valuesLeft--; r.valuesLeft < 0 {
		r.Fail(errors.New("it has far more values than bytes"))
	}
	if r.depth++; r.depth > maxDepth {
		r.Fail(fmt.Errorf("it is nested deeper than the limit of %d levels", maxDepth))
	}
	return r.Err == nil
}

func (r *Reader) choice(n int) (int, bool) {
	i := r.Int()
	if i < 0 || i >= n {
		r.Fail(fmt.Errorf("choice %d where the schema has %d", i, n))
	}
	return i, r.Err == nil
}

// eachItem calls read at each item of an array or a map. An array's keys are nil.
func (r *Reader) eachItem(t *Type, read func(key []byte)) {
	for n := r.Long(); n != 0; n = r.Long() {
		if n < 0 {
			n = -n
			r.Long() // the block's size
		}
		for ; n != 0 && r.Err == nil; n-- {
			var key []byte
			if t.Kind == "map" {
				key = r.Bytes()
			}
			read(key)
		}
	}
}

// Convert appends a record that was written with one schema as another schema has it. It matches
// fields and symbols by name, drops the fields that only the first has, and leaves null or empty those
// that only the second has. That is as much of the specification's schema resolution as muster's own
// schemas need: their fields keep their order and types, and new ones default to null or empty.
func Convert(b, record []byte, from, to *Type) ([]byte, error) {
	r, w := NewReader(record), &wire.Writer{Buf: b}
	r.convert(w, from, to)
	return w.Buf, r.Close()
}

func (r *Reader) convert(w *wire.Writer, from, to *Type) {
	if from.Kind != to.Kind || len(from.Branches) != len(to.Branches) {
		r.Fail(fmt.Errorf("one schema has a %s where the other has a %s", from.Kind, to.Kind))
	}
	if !r.enter() {
		return
	}
	switch from.Kind {
	case "record":
		r.convertFields(w, from.Fields, to.Fields)
	case "array":
		r.eachItem(from, func([]byte) {
			w.Int(1) // a block of one item
			r.convert(w, from.Items, to.Items)
		})
		w.Int(0)
	case "union":
		if i, ok := r.choice(len(from.Branches)); ok {
			w.Int(i)
			r.convert(w, from.Branches[i], to.Branches[i])
		}
	case "enum":
		if i, ok := r.choice(len(from.Symbols)); ok && slices.Contains(to.Symbols, from.Symbols[i]) {
			w.Int(slices.Index(to.Symbols, from.Symbols[i]))
		} else if ok {
			r.Fail(fmt.Errorf("unknown symbol %s", words.Quote(from.Symbols[i])))
		}
	default:
		w.Buf = append(w.Buf, r.Value(from)...)
	}
	r.depth--
}

func (r *Reader) convertFields(w *wire.Writer, from, to []Field) {
	for i := 0; i < len(from) && r.Err == nil; i++ {
		if len(to) > 0 && from[i].Name == to[0].Name {
			r.convert(w, from[i].Type, to[0].Type)
			to = to[1:]
		} else {
			r.Value(from[i].Type)
		}
	}
	for _, f := range to {
		if !f.DefaultsToNothing() {
			r.Fail(fmt.Errorf("it has no %s", words.Name(f.Name)))
		}
		w.Int(0)
	}
}

// DefaultsToNothing reports whether the field's default is null or empty, both of which are written as a zero.
func (f *Field) DefaultsToNothing() bool {
	_, nullable := f.Type.OrNull()
	return nullable && string(f.Default) == "null" ||
		f.Type.Kind == "array" && string(f.Default) == "[]" || f.Type.Kind == "map" && string(f.Default) == "{}"
}
