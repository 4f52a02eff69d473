package schemas

import (
	"strconv"

	"github.com/muster-dispatch/muster/schemas/internal/jsontext"
)

// AppendJSON appends the event as one JSON object, without a newline.
func (e *Event) AppendJSON(b []byte) []byte {
	w := jsonWriter{jsontext.Writer{Buf: b}}
	w.Open('{')
	e.writeJSON(&w)
	w.Close('}')
	return w.Buf
}

// AppendJSON appends the decision as one JSON object, without a newline.
func (d *Decision) AppendJSON(b []byte) []byte {
	w := jsonWriter{jsontext.Writer{Buf: b}}
	w.Open('{')
	d.writeJSON(&w)
	w.Close('}')
	return w.Buf
}

// jsonWriter has a method for each kind of field.
type jsonWriter struct{ jsontext.Writer }

func (w *jsonWriter) key(name string) *jsonWriter {
	w.Key(name)
	return w
}

func (w *jsonWriter) text(v string)    { w.String(v) }
func (w *jsonWriter) time(v Time)      { w.Buf = append(v.appendTo(append(w.Raw(), '"')), '"') }
func (w *jsonWriter) number(v float64) { w.Float(v) }
func (w *jsonWriter) money(v Money)    { w.Float(v.Float()) }
func (w *jsonWriter) count(v int)      { w.Int(int64(v)) }
func (w *jsonWriter) serial(v int64)   { w.Int(v) }
func (w *jsonWriter) km(v float64)     { w.Buf = strconv.AppendFloat(w.Raw(), unsigned0(v), 'f', 6, 64) }

// sum writes all six decimals.
func (w *jsonWriter) sum(m Money) {
	b, size := w.Raw(), uint64(m)
	if m < 0 {
		b, size = append(b, '-'), -size
	}
	b = strconv.AppendUint(b, size/1e6, 10)
	point := len(b)
	w.Buf = strconv.AppendUint(b, 1e6+size%1e6, 10)
	w.Buf[point] = '.' // over the 1 that kept the leading zeros
}

func (w *jsonWriter) place(f *field, p Place) {
	switch p.Space {
	case Earth:
		w.key(f.names[0]).number(p.Y)
		w.key(f.names[1]).number(p.X)
	case Plane:
		w.key(f.names[2]).number(p.X)
		w.key(f.names[3]).number(p.Y)
	}
}

func (w *jsonWriter) names(names []string) {
	w.Open('[')
	for _, name := range names {
		w.text(name)
	}
	w.Close(']')
}

func (w *jsonWriter) amounts(pairs []Pair[Money]) {
	w.Open('{')
	for _, p := range sorted(pairs) {
		w.key(p.Key).money(p.Value)
	}
	w.Close('}')
}

func (w *jsonWriter) texts(pairs []Pair[string]) {
	w.Open('{')
	for _, p := range sorted(pairs) {
		w.key(p.Key).text(p.Value)
	}
	w.Close('}')
}
