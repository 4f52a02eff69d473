package schemas

import (
	_ "embed" // for the schemas
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/internal/wire"
)

var (
	//go:embed event.avsc
	eventSchema string
	//go:embed decision.avsc
	decisionSchema string
)

// EventSchema gives the text of event.avsc.
func EventSchema() string { return eventSchema }

// DecisionSchema gives the text of decision.avsc.
func DecisionSchema() string { return decisionSchema }

// AvroHeaderBytes is the length of a single-object header: a marker and the
// schema's fingerprint. Plain Avro binary follows it.
const AvroHeaderBytes = 10

const avroMarker = "\xc3\x01"

// fingerprints identifies a released schema. A changed schema gets new ones
// and a decoder of its own, and the old decoder stays.
type fingerprints struct {
	file     string
	standard uint64 // CRC-64-AVRO of the specification's canonical form; the one that we write
	goavro   uint64 // goavro's canonical form keeps the braces round a logical type
}

var (
	eventV1    = fingerprints{"event.avsc", 0x0236cab839132b15, 0x55d2a50274d2556e}
	decisionV1 = fingerprints{"decision.avsc", 0xfd0c33474f8f78d6, 0x881e9f563d709228}
)

// avroWriter writes the parts that events and decisions are made of. Every
// union is ["null", T].
type avroWriter struct{ wire.Writer }

func newAvroWriter(b []byte, schema *fingerprints) avroWriter {
	return avroWriter{wire.Writer{Buf: binary.LittleEndian.AppendUint64(append(b, avroMarker...), schema.standard)}}
}

// branch writes a union's index, and gives present back.
func (w *avroWriter) branch(present bool) bool {
	var index byte
	if present {
		index = 2 // 1, in zigzag
	}
	w.Buf = append(w.Buf, index)
	return present
}

// empty writes n nulls or empty lists, which are both a zero.
func (w *avroWriter) empty(n field) {
	var zeros [fieldCount]byte
	w.Buf = append(w.Buf, zeros[:n]...)
}

// unsigned0 turns -0 into 0, which it equals and so must encode as.
func unsigned0(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}

func (w *avroWriter) optDouble(v float64, present bool) {
	if w.branch(present) {
		w.Double(unsigned0(v))
	}
}

func (w *avroWriter) optLong(v int64, present bool) {
	if w.branch(present) {
		w.Long(v)
	}
}

func (w *avroWriter) optString(v string) {
	if w.branch(v != "") {
		w.String(v)
	}
}

func (w *avroWriter) place(p Place) {
	w.optDouble(p.Y, p.Space == Earth)
	w.optDouble(p.X, p.Space == Earth)
	w.optDouble(p.X, p.Space == Plane)
	w.optDouble(p.Y, p.Space == Plane)
}

// block starts the one block of an array or a map. A zero must follow its items.
func (w *avroWriter) block(n int) {
	if n > 0 {
		w.Int(n)
	}
}

func (w *avroWriter) strings(items []string) {
	w.block(len(items))
	for _, item := range items {
		w.String(item)
	}
	w.empty(1)
}

func (w *avroWriter) amounts(pairs []Pair[Money]) {
	w.block(len(pairs))
	for _, p := range sorted(pairs) {
		w.String(p.Key)
		w.Double(p.Value.Float())
	}
	w.empty(1)
}

func (w *avroWriter) meta(pairs []Pair[string]) {
	w.block(len(pairs))
	for _, p := range sorted(pairs) {
		w.String(p.Key)
		w.String(p.Value)
	}
	w.empty(1)
}

// avroReader reads what avroWriter writes, and any other valid blocking of it.
type avroReader struct {
	wire.Reader
	copy string // of the whole record; all text is cut from it
}

func newAvroReader(avro []byte, schema *fingerprints) (avroReader, error) {
	if len(avro) < AvroHeaderBytes || string(avro[:len(avroMarker)]) != avroMarker {
		return avroReader{}, errors.New("not in Avro single-object encoding, which starts with C3 01 and a fingerprint")
	}
	if got := binary.LittleEndian.Uint64(avro[len(avroMarker):]); got != schema.standard && got != schema.goavro {
		return avroReader{}, fmt.Errorf("unknown Avro schema: the fingerprint is %x, and that of %s is %x",
			avro[len(avroMarker):AvroHeaderBytes], schema.file, binary.LittleEndian.AppendUint64(nil, schema.standard))
	}
	body := avro[AvroHeaderBytes:]
	return avroReader{wire.Reader{Buf: body}, string(body)}, nil
}

// branch reads a union's index, and says whether a value follows.
func (r *avroReader) branch() bool {
	if len(r.Buf) > 0 && r.Buf[0]&^2 == 0 {
		present := r.Buf[0] != 0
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

func (r *avroReader) text() string {
	n := len(r.Bytes())
	end := len(r.copy) - len(r.Buf)
	return r.copy[end-n : end]
}

func (r *avroReader) optText() string {
	if r.branch() {
		return r.text()
	}
	return ""
}

// block gives the number of items in the next block, or 0 at the end. A count
// is refused before anything is allocated for it.
func (r *avroReader) block(have, limit int) int {
	n := r.Long()
	if n < 0 {
		n = -n
		r.Long() // the block's size, for readers that skip it
	}
	switch {
	case n < 0 || n > int64(len(r.Buf)):
		r.Fail(fmt.Errorf("a count of %d with %d bytes left", n, len(r.Buf)))
	case have+int(n) > limit:
		r.Fail(fmt.Errorf("has %d entries, and the limit is %d", have+int(n), limit))
	default:
		return int(n)
	}
	return 0
}

// readBlocks reads an array, or a map as an array of pairs.
func readBlocks[T any](r *avroReader, limit int, read func() T) []T {
	var items []T
	for n := r.block(0, limit); n > 0; n = r.block(len(items), limit) {
		if items == nil {
			items = make([]T, 0, min(n, 1024))
		}
		for ; n > 0 && r.Err == nil; n-- {
			items = append(items, read())
		}
	}
	return items
}

func (r *avroReader) strings(limit int) []string { return readBlocks(r, limit, r.text) }

func (r *avroReader) meta() []Pair[string] {
	pairs := readBlocks(r, MaxMetaBytes, func() Pair[string] { return Pair[string]{r.text(), r.text()} })
	slices.SortStableFunc(pairs, byKey)
	return pairs
}
