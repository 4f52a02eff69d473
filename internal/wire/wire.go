// Package wire writes and reads the primitives of Avro's binary encoding,
// without reflection or intermediate maps. Every format that muster stores is
// built from them.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
)

// Writer appends values to Buf.
type Writer struct{ Buf []byte }

// Long writes a zigzag varint.
func (w *Writer) Long(v int64) { w.Buf = binary.AppendVarint(w.Buf, v) }

// Int is Long for an int.
func (w *Writer) Int(v int) { w.Long(int64(v)) }

// Bool writes one byte.
func (w *Writer) Bool(v bool) {
	var b byte
	if v {
		b = 1
	}
	w.Buf = append(w.Buf, b)
}

// Fixed64 writes eight bytes, least significant first.
func (w *Writer) Fixed64(v uint64) { w.Buf = binary.LittleEndian.AppendUint64(w.Buf, v) }

// Double writes an IEEE 754 number.
func (w *Writer) Double(v float64) { w.Fixed64(math.Float64bits(v)) }

// String writes a length and the text.
func (w *Writer) String(v string) {
	w.Int(len(v))
	w.Buf = append(w.Buf, v...)
}

// Bytes writes a length and the bytes.
func (w *Writer) Bytes(v []byte) {
	w.Int(len(v))
	w.Buf = append(w.Buf, v...)
}

// WriteList writes a count and each item.
func WriteList[T any](w *Writer, items []T, write func(*Writer, T)) {
	w.Int(len(items))
	for _, item := range items {
		write(w, item)
	}
}

var errShort = errors.New("the data ends early")

// Reader consumes Buf. After the first fault every read gives a zero value, so
// a caller reads a whole record and then checks Err once.
type Reader struct {
	Buf []byte
	Err error
}

// Fail records a fault, unless there is one already.
func (r *Reader) Fail(err error) {
	if r.Err == nil {
		r.Err = err
	}
	r.Buf = nil
}

// Close gives the first fault, counting bytes left over as one.
func (r *Reader) Close() error {
	if len(r.Buf) > 0 {
		r.Fail(fmt.Errorf("%d bytes follow the end of the record", len(r.Buf)))
	}
	return r.Err
}

// Long reads a zigzag varint.
func (r *Reader) Long() int64 {
	if b := r.Buf; len(b) > 0 && b[0] < 0x80 { // most are small
		r.Buf = b[1:]
		return int64(b[0]>>1) ^ -int64(b[0]&1)
	}
	if b := r.Buf; len(b) >= 8 { // a time takes six bytes, which are read together
		word := binary.LittleEndian.Uint64(b)
		if ends := ^word & 0x8080_8080_8080_8080; ends != 0 {
			r.Buf = b[(bits.TrailingZeros64(ends)+1)/8:]
			u := squeeze(word & (ends ^ (ends - 1)))
			return int64(u>>1) ^ -int64(u&1)
		}
	}
	v, n := binary.Varint(r.Buf)
	if n <= 0 {
		r.Fail(errShort)
		return 0
	}
	r.Buf = r.Buf[n:]
	return v
}

// squeeze joins the low seven bits of each byte.
func squeeze(u uint64) uint64 {
	u = u&0x007f_007f_007f_007f | u&0x7f00_7f00_7f00_7f00>>1
	u = u&0x0000_3fff_0000_3fff | u&0x3fff_0000_3fff_0000>>2
	return u&0x0fff_ffff | u&0x0fff_ffff_0000_0000>>4
}

// Int is Long for an int.
func (r *Reader) Int() int { return int(r.Long()) }

// Count reads a length or a number of items. Each takes at least a byte, so a
// count beyond the bytes left is a fault and never reaches an allocation.
func (r *Reader) Count() int {
	n := r.Long()
	if n < 0 || n > int64(len(r.Buf)) {
		r.Fail(fmt.Errorf("a count of %d with %d bytes left", n, len(r.Buf)))
		return 0
	}
	return int(n)
}

// Take reads n bytes, which alias Buf. It gives nil after a fault.
func (r *Reader) Take(n int) []byte {
	if n > len(r.Buf) {
		r.Fail(errShort)
		return nil
	}
	v := r.Buf[:n:n]
	r.Buf = r.Buf[n:]
	return v
}

// Bool reads one byte.
func (r *Reader) Bool() bool {
	b := r.Take(1)
	return b != nil && b[0] != 0
}

// Fixed64 reads eight bytes, least significant first.
func (r *Reader) Fixed64() uint64 {
	if b := r.Take(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

// Double reads an IEEE 754 number.
func (r *Reader) Double() float64 { return math.Float64frombits(r.Fixed64()) }

// Bytes reads a length and that many bytes, which alias Buf.
func (r *Reader) Bytes() []byte { return r.Take(r.Count()) }

// Text reads a length and that much text.
func (r *Reader) Text() string { return string(r.Bytes()) }

// ReadList reads what WriteList wrote. An empty list is nil.
func ReadList[T any](r *Reader, read func(*Reader) T) []T {
	n := r.Count()
	if n == 0 {
		return nil
	}
	items := make([]T, 0, min(n, 1<<14)) // a false count cannot claim much
	for range n {
		if items = append(items, read(r)); r.Err != nil {
			return nil
		}
	}
	return items
}

// Version reads a format's version, and fails on one that is not 1 to newest.
func (r *Reader) Version(format string, newest int) int {
	v := r.Int()
	if r.Err == nil && (v < 1 || v > newest) {
		r.Fail(fmt.Errorf("%s has format version %d, and this muster reads up to %d: upgrade it", format, v, newest))
	}
	return v
}
