// Package codec encodes the model's values for the formats that muster stores:
// the market's state, the ledger, and the records between stages.
//
// The encodings carry no version of their own. One that has changed takes the
// version of the format that holds it, and keeps its old reading.
package codec

import (
	"fmt"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

// WriteTime writes an instant or a length of time.
func WriteTime(w *wire.Writer, t schemas.Time) { w.Long(int64(t)) }

// ReadTime reads what WriteTime wrote.
func ReadTime(r *wire.Reader) schemas.Time { return schemas.Time(r.Long()) }

// WriteOptTime writes a time that may be absent.
func WriteOptTime(w *wire.Writer, t schemas.Opt[schemas.Time]) { writeOpt(w, t, WriteTime) }

// ReadOptTime reads what WriteOptTime wrote.
func ReadOptTime(r *wire.Reader) schemas.Opt[schemas.Time] { return readOpt(r, ReadTime) }

// WriteOptMoney writes an amount that may be absent.
func WriteOptMoney(w *wire.Writer, m schemas.Opt[schemas.Money]) { writeOpt(w, m, writeMoney) }

// ReadOptMoney reads what WriteOptMoney wrote.
func ReadOptMoney(r *wire.Reader) schemas.Opt[schemas.Money] { return readOpt(r, readMoney) }

func writeMoney(w *wire.Writer, m schemas.Money) { w.Long(int64(m)) }
func readMoney(r *wire.Reader) schemas.Money     { return schemas.Money(r.Long()) }

func writeOpt[T any](w *wire.Writer, o schemas.Opt[T], write func(*wire.Writer, T)) {
	if w.Bool(o.Set); o.Set {
		write(w, o.Value)
	}
}

func readOpt[T any](r *wire.Reader, read func(*wire.Reader) T) schemas.Opt[T] {
	if r.Bool() {
		return schemas.Some(read(r))
	}
	return schemas.Opt[T]{}
}

// WriteTexts writes a list of text.
func WriteTexts(w *wire.Writer, texts []string) { wire.WriteList(w, texts, (*wire.Writer).String) }

// ReadTexts reads what WriteTexts wrote.
func ReadTexts(r *wire.Reader) []string { return wire.ReadList(r, (*wire.Reader).Text) }

func writePairs[V any](w *wire.Writer, pairs []schemas.Pair[V], write func(*wire.Writer, V)) {
	w.Int(len(pairs))
	for _, p := range pairs {
		w.String(p.Key)
		write(w, p.Value)
	}
}

func readPairs[V any](r *wire.Reader, read func(*wire.Reader) V) []schemas.Pair[V] {
	return wire.ReadList(r, func(r *wire.Reader) schemas.Pair[V] { return schemas.Pair[V]{Key: r.Text(), Value: read(r)} })
}

// ReadSpace reads a space that was written as an int.
func ReadSpace(r *wire.Reader) schemas.Space {
	n := r.Int()
	if n < 0 || n > int(schemas.Plane) {
		r.Fail(fmt.Errorf("there is no space %d", n))
		return 0
	}
	return schemas.Space(n)
}

// WritePlace writes a place, which may be absent.
func WritePlace(w *wire.Writer, p schemas.Place) {
	if w.Int(int(p.Space)); p.Space != 0 {
		w.Double(p.X)
		w.Double(p.Y)
	}
}

// ReadPlace reads what WritePlace wrote.
func ReadPlace(r *wire.Reader) schemas.Place {
	if space := ReadSpace(r); space != 0 {
		return schemas.Place{Space: space, X: r.Double(), Y: r.Double()}
	}
	return schemas.Place{}
}
