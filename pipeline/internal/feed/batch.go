package feed

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

const formatVersion = 1

// Batch is a record of cells in the making. It speaks for a range of one partition
// of arrivals: an offset in the range that it does not list held no usable event.
type Batch struct {
	body           wire.Writer
	from           int64
	event, encoded wire.Writer
}

// Reset starts a batch at an offset.
func (b *Batch) Reset(from int64) { b.body.Buf, b.from = b.body.Buf[:0], from }

// Len is the batch's size so far, in bytes.
func (b *Batch) Len() int { return len(b.body.Buf) }

// Add lists an event: in full if avro is its encoding, or by its id and time alone if avro is nil.
func (b *Batch) Add(offset int64, e *schemas.Event, avro []byte, traceparent string) {
	b.event.Buf = b.event.Buf[:0]
	if avro != nil {
		codec.WriteAvroEvent(&b.event, avro)
		b.event.String(traceparent)
	} else {
		codec.WriteEvent(&b.event, &schemas.Event{Type: e.Type, ID: e.ID, Time: e.Time})
	}
	b.body.Long(offset - b.from)
	codec.WriteTime(&b.body, e.Time)
	b.body.Bytes(b.event.Buf)
}

// Encode ends the batch, which speaks for offsets up to but not including to. The bytes are valid until the next call.
func (b *Batch) Encode(partition int, to int64) []byte {
	w := &b.encoded
	w.Buf = w.Buf[:0]
	w.Int(formatVersion)
	w.Int(partition)
	w.Long(b.from)
	w.Long(to)
	w.Buf = append(w.Buf, b.body.Buf...)
	return w.Buf
}

// entry is an event that has been read and not yet decoded.
type entry struct {
	offset int64
	time   model.Time
	event  []byte
}

type span struct {
	partition int
	from, to  int64
}

func readSpan(r *wire.Reader) span {
	r.Version("a batch of cells", formatVersion)
	s := span{r.Int(), r.Long(), r.Long()}
	if s.partition < 0 || s.partition >= 1<<15 {
		r.Fail(fmt.Errorf("there is no partition %d", s.partition))
	}
	return s
}

func readEntry(r *wire.Reader, s span) entry {
	return entry{s.from + r.Long(), codec.ReadTime(r), r.Bytes()}
}
