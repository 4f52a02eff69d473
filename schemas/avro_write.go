package schemas

import (
	"slices"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/wire"
)

// AppendAvro appends the event in Avro's single-object encoding. Equal events
// give equal bytes.
func (e *Event) AppendAvro(b []byte) []byte {
	w := avroWriter{wire.Writer{Buf: b}}
	e.writeAvro(&w)
	return w.Buf
}

// AppendAvro appends the decision in Avro's single-object encoding. Equal
// decisions give equal bytes.
func (d *Decision) AppendAvro(b []byte) []byte {
	w := avroWriter{wire.Writer{Buf: b}}
	d.writeAvro(&w)
	return w.Buf
}

// Every union in the schemas is ["null", T].
const (
	avroNothing = 0 // a null, an empty list, or the end of a list
	avroPresent = 2 // the union's second branch, in zigzag
)

var nothings [fields.MaxColumns]byte

// avroWriter has a method for each kind of field.
type avroWriter struct{ wire.Writer }

func (w *avroWriter) header(v version) { w.Buf = append(w.Buf, v.header...) }

// branch writes a union's index, and gives present back.
func (w *avroWriter) branch(present bool) bool {
	var index byte = avroNothing
	if present {
		index = avroPresent
	}
	w.Buf = append(w.Buf, index)
	return present
}

// nothing writes n nulls or empty lists.
func (w *avroWriter) nothing(n int) {
	w.Buf = append(w.Buf, nothings[:n]...)
}

// block starts the one block of an array or a map. A zero must follow its items.
func (w *avroWriter) block(n int) {
	if n > 0 {
		w.Int(n)
	}
}

func (w *avroWriter) text(v string)    { w.String(v) }
func (w *avroWriter) time(v Time)      { w.Long(int64(v)) }
func (w *avroWriter) number(v float64) { w.Double(unsigned0(v)) }
func (w *avroWriter) money(v Money)    { w.Double(v.Float()) }
func (w *avroWriter) count(v int)      { w.Int(v) }
func (w *avroWriter) serial(v int64)   { w.Long(v) }
func (w *avroWriter) sum(v Money)      { w.money(v) }
func (w *avroWriter) km(v float64)     { w.number(v) }

func (w *avroWriter) choice(symbols []string, v string) { w.Int(slices.Index(symbols, v)) }

func (w *avroWriter) place(p Place) {
	w.coordinates(p.Y, p.X, p.Space == Earth)
	w.coordinates(p.X, p.Y, p.Space == Plane)
}

func (w *avroWriter) coordinates(first, second float64, present bool) {
	if w.branch(present) {
		w.number(first)
	}
	if w.branch(present) {
		w.number(second)
	}
}

func (w *avroWriter) names(names []string) {
	w.block(len(names))
	for _, name := range names {
		w.text(name)
	}
	w.Buf = append(w.Buf, avroNothing)
}

func (w *avroWriter) amounts(pairs []Pair[Money]) {
	w.block(len(pairs))
	for _, p := range sorted(pairs) {
		w.text(p.Key)
		w.money(p.Value)
	}
	w.Buf = append(w.Buf, avroNothing)
}

func (w *avroWriter) texts(pairs []Pair[string]) {
	w.block(len(pairs))
	for _, p := range sorted(pairs) {
		w.text(p.Key)
		w.text(p.Value)
	}
	w.Buf = append(w.Buf, avroNothing)
}
