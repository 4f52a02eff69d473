// Package parts carries messages of any size over one Kafka partition, to which
// several writers may append at once and more than once.
//
// Each part names its message by round, kind and hash, so a reader puts a message
// together from whichever copies of its parts come first.
package parts

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

const (
	formatVersion = 1
	partBytes     = 256 << 10 // small enough to be served under a tight quota
	maxParts      = 1 << 16   // 16 GiB
)

// Message is a payload about a round.
type Message struct {
	Round   int64
	Kind    int
	Payload []byte
	Hash    [sha256.Size]byte // of the payload; set by Reader
}

// Write appends a message to a topic's first partition.
func Write(ctx context.Context, log stream.Log, topic string, m Message) error {
	hash := sha256.Sum256(m.Payload)
	count := max(1, (len(m.Payload)+partBytes-1)/partBytes)
	records := make([]stream.Record, count)
	for i := range records {
		chunk := m.Payload[i*partBytes : min(len(m.Payload), (i+1)*partBytes)]
		w := wire.Writer{Buf: make([]byte, 0, len(chunk)+64)}
		w.Int(formatVersion)
		w.Long(m.Round)
		w.Int(m.Kind)
		w.Buf = append(w.Buf, hash[:]...)
		w.Int(i)
		w.Int(count)
		w.Buf = append(w.Buf, chunk...)
		records[i].Value = w.Buf
	}
	return log.Append(ctx, topic, records)
}

// Reader reads the messages of a topic's first partition, in the order in which they become complete.
type Reader struct {
	log     stream.Log
	topic   string
	offset  int64 // the first record not yet looked at
	next    int64 // where the next fetch begins
	fetched []stream.Record
	partial map[identity][][]byte
}

type identity struct {
	round int64
	kind  int
	hash  [sha256.Size]byte
	count int // two versions of muster may cut one message differently
}

// NewReader reads from an offset.
func NewReader(log stream.Log, topic string, offset int64) *Reader {
	return &Reader{log: log, topic: topic, offset: offset, next: offset, partial: map[identity][][]byte{}}
}

// Offset is where a new reader would go on from, if no message that it wants has begun.
func (r *Reader) Offset() int64 { return r.offset }

// Buffered reports whether records have been fetched and not yet read.
func (r *Reader) Buffered() bool { return len(r.fetched) > 0 }

// Next gives the next complete message about round from or a later one, or nil if the topic stays silent for wait.
// Silence does not show that the reader is at the end of the topic. With a wait of 0, nil does.
func (r *Reader) Next(ctx context.Context, from int64, wait time.Duration) (*Message, error) {
	for id := range r.partial {
		if id.round < from {
			delete(r.partial, id)
		}
	}
	for {
		for len(r.fetched) > 0 {
			record := r.fetched[0]
			r.fetched, r.offset = r.fetched[1:], record.Offset+1
			m, err := r.add(record.Value, from)
			if err != nil {
				return nil, fmt.Errorf("%s, offset %d: %w", r.topic, record.Offset, err)
			}
			if m != nil {
				return m, nil
			}
		}
		r.offset = r.next
		records, next, err := r.fetch(ctx, wait)
		if err != nil || next == r.next {
			return nil, err
		}
		r.fetched, r.next = records, next
	}
}

// fetch spares a reader that waits, and so will ask again, the look at the end offset.
func (r *Reader) fetch(ctx context.Context, wait time.Duration) ([]stream.Record, int64, error) {
	if wait > 0 {
		return r.log.Fetch(ctx, r.topic, 0, r.next, wait)
	}
	return stream.FetchOrEnd(ctx, r.log, r.topic, 0, r.next, 0)
}

func (r *Reader) add(value []byte, from int64) (*Message, error) {
	in := wire.Reader{Buf: value}
	in.Version("the record", formatVersion)
	id := identity{round: in.Long(), kind: in.Int()}
	copy(id.hash[:], in.Take(sha256.Size))
	index, count := in.Int(), in.Int()
	id.count = count
	if in.Err != nil || id.round < from {
		return nil, in.Err
	}
	chunks := r.partial[id]
	if index < 0 || index >= count || count > maxParts {
		return nil, fmt.Errorf("round %d has a part %d of %d", id.round, index, count)
	}
	payload := in.Buf
	if count > 1 {
		if chunks == nil {
			chunks = make([][]byte, count)
			r.partial[id] = chunks
		}
		if chunks[index] = in.Buf; slices.ContainsFunc(chunks, func(c []byte) bool { return c == nil }) {
			return nil, nil //nolint:nilnil // more parts are to come
		}
		delete(r.partial, id)
		payload = bytes.Join(chunks, nil)
	}
	if sha256.Sum256(payload) != id.hash {
		return nil, fmt.Errorf("a message of round %d does not match its hash", id.round)
	}
	return &Message{id.round, id.kind, payload, id.hash}, nil
}
