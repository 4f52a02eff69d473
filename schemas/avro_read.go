package schemas

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/wire"
)

// DecodeEvent reads an event in Avro's single-object encoding, and keeps no
// reference to avro. It refuses what an Event cannot hold, such as a budget on
// a worker, and leaves the other checks to Validate. Beside an error the event
// holds the type and id, if they could be read.
func DecodeEvent(avro []byte) (e Event, err error) {
	// An event that passes Validate is smaller than this in Avro.
	if len(avro) > 2*MaxEventBytes {
		return Event{}, tooLarge()
	}
	version, err := versionOf(avro, eventVersions)
	if err != nil {
		return Event{}, err
	}
	r := newAvroReader(avro)
	e.readAvro(&r, version)
	if e.ID = detach(e.ID, len(avro)); r.Close() != nil {
		return e.withoutTerms(), r.fault()
	}
	return e, nil
}

// DecodeDecision reads a decision in Avro's single-object encoding, and keeps
// no reference to avro.
func DecodeDecision(avro []byte) (d Decision, err error) {
	version, err := versionOf(avro, decisionVersions)
	if err != nil {
		return Decision{}, err
	}
	r := newAvroReader(avro)
	if d.readAvro(&r, version); r.Close() != nil {
		return Decision{}, fmt.Errorf("not a valid Avro decision: %w", r.Err)
	}
	return d, nil
}

// avroReader reads what avroWriter writes, and any other valid blocking of it.
// After a fault every method gives a zero value.
type avroReader struct {
	wire.Reader
	copy     string // of the whole record; all text is cut from it
	typeName string
	column   string // the one being read, if it can be absent
}

func newAvroReader(value []byte) avroReader {
	body := value[AvroHeaderBytes:]
	return avroReader{Reader: wire.Reader{Buf: body}, copy: string(body)}
}

// Close also counts bytes that are left over as a fault, of no one column.
func (r *avroReader) Close() error {
	if r.Err == nil {
		r.column = ""
	}
	return r.Reader.Close()
}

func (r *avroReader) fault() error {
	if _, named := errors.AsType[*FieldError](r.Err); named {
		return r.Err
	}
	if r.column == "" {
		return &FieldError{Cause: "not a valid Avro event: " + r.Err.Error()}
	}
	return fieldErrorf(r.column, "in the Avro record: %v", r.Err)
}

// has passes over a field that is null or empty, as most are, and otherwise reports that it is to be read.
func (r *avroReader) has(f *field) bool { return r.hasColumn(&f.Name) }

func (r *avroReader) hasColumn(name *string) bool {
	if len(r.Buf) > 0 && r.Buf[0] == avroNothing {
		r.Buf = r.Buf[1:]
		return false
	}
	if r.Err == nil {
		r.column = *name
	}
	return true
}

// passNothing passes over n columns if they are all null or empty, and reports whether it did.
func (r *avroReader) passNothing(n int) bool {
	if !bytes.HasPrefix(r.Buf, nothings[:n]) {
		return false
	}
	r.Buf = r.Buf[n:]
	return true
}

// others reads the columns of other types, which must be null or empty.
func (r *avroReader) others(columns []string) {
	if r.passNothing(len(columns)) {
		return
	}
	for i := range columns {
		if !r.hasColumn(&columns[i]) {
			continue
		}
		if r.isGiven(fields.KindOf(columns[i])) {
			r.Fail(strayField(columns[i], r.typeName))
		}
	}
}

// isGiven reads as much of a field as shows whether it has a value. Empty text counts as none.
func (r *avroReader) isGiven(kind fields.Kind) bool {
	if kind.IsList() {
		return r.Long() != 0
	}
	return r.branch() && (kind != fields.Text || r.text() != "")
}

// branch reads a union's index, and says whether a value follows.
func (r *avroReader) branch() bool {
	if len(r.Buf) > 0 && r.Buf[0]&^avroPresent == 0 {
		present := r.Buf[0] == avroPresent
		r.Buf = r.Buf[1:]
		return present
	}
	return r.index(2) == 1
}

// index reads the index of an enum or a union of n.
func (r *avroReader) index(n int) int {
	i := r.Int()
	if i < 0 || i >= n {
		r.Fail(fmt.Errorf("choice %d where the schema has %d", i, n))
		return 0
	}
	return i
}

func (r *avroReader) typeOf(f *field, symbols []string) string {
	r.typeName = r.choice(f, symbols)
	return r.typeName
}

// choice refuses the symbol that an enum keeps only for earlier readers to fall back on.
func (r *avroReader) choice(f *field, symbols []string) string {
	symbol := symbols[r.index(len(symbols))]
	if symbol == "" {
		r.Fail(fieldErrorf(f.Name, "is the schema's default symbol, which stands for nothing"))
	}
	if r.Err != nil {
		return ""
	}
	return symbol
}

func (r *avroReader) text() string {
	n := len(r.Bytes())
	end := len(r.copy) - len(r.Buf)
	return r.copy[end-n : end]
}

func (r *avroReader) time() Time      { return Time(r.Long()) }
func (r *avroReader) number() float64 { return r.Double() }
func (r *avroReader) count() int      { return r.Int() }
func (r *avroReader) serial() int64   { return r.Long() }
func (r *avroReader) sum() Money      { return largeMoney(r.Double()) }
func (r *avroReader) km() float64     { return r.Double() }

func (r *avroReader) money(f *field) Money {
	m, err := moneyIn(f.Name, r.Double())
	if err != nil {
		r.Fail(err)
	}
	return m
}

func (r *avroReader) place(f *field) Place {
	// Nearly every place that is given is a lat, a lon and two nulls.
	if b := r.Buf; len(b) >= 20 && b[0] == avroPresent && b[9] == avroPresent && b[18] == avroNothing && b[19] == avroNothing {
		r.Buf = b[20:]
		return LatLon(math.Float64frombits(binary.LittleEndian.Uint64(b[1:])), math.Float64frombits(binary.LittleEndian.Uint64(b[10:])))
	}
	var c coordinates
	if !f.Required && r.passNothing(len(c)) {
		return Place{}
	}
	for i := range c {
		if r.hasColumn(&f.names[i]) && r.branch() {
			c[i] = Some(r.Double())
		}
	}
	p, err := c.place(f.names)
	if err != nil {
		r.Fail(err)
	}
	return p
}

func (r *avroReader) names(f *field) (names []string) {
	for name := range avroItems(r, f, &names) {
		*name = r.text()
	}
	return names
}

func (r *avroReader) amounts(f *field) (pairs []Pair[Money]) {
	for p := range avroItems(r, f, &pairs) {
		*p = Pair[Money]{r.text(), r.money(f)}
	}
	return sorted(pairs)
}

func (r *avroReader) texts(f *field) (pairs []Pair[string]) {
	for p := range avroItems(r, f, &pairs) {
		*p = Pair[string]{r.text(), r.text()}
	}
	return sorted(pairs)
}

// mostTrusted bounds the room that is made for a list before its items have been read.
const mostTrusted = 1024

// block gives the number of items in the next block, or 0 at the end. A count
// is refused before anything is allocated for it.
func (r *avroReader) block(f *field, have int) int {
	n := r.Long()
	if n < 0 {
		n = -n
		r.Long() // the block's size, for readers that skip it
	}
	switch limit := int(f.most); {
	case n < 0 || n > int64(len(r.Buf)):
		r.Fail(fmt.Errorf("a count of %d with %d bytes left", n, len(r.Buf)))
	case have+int(n) > limit:
		r.Fail(fmt.Errorf("has %d entries, and the limit is %d", have+int(n), limit))
	default:
		return int(n)
	}
	return 0
}

// avroItems adds a zero item to a list for each one of an array or a map, and yields it to be read.
func avroItems[T any](r *avroReader, f *field, list *[]T) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for n := r.block(f, 0); n > 0; n = r.block(f, len(*list)) {
			if *list == nil {
				*list = make([]T, 0, min(n, mostTrusted))
			}
			for ; n > 0 && r.Err == nil; n-- {
				if !yield(addItem(list)) {
					return
				}
			}
		}
	}
}
