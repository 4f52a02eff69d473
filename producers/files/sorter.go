package files

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/muster-dispatch/muster/producers/internal/tape"
	"github.com/muster-dispatch/muster/schemas"
)

// entry is a checked event with its origin: a header, and the event in Avro,
// which is several times quicker to read again than the text that it came from.
// Entries never outlive the process, so the format has no version.
type entry []byte

const entryHeaderBytes = 4 + 8 + 8 + 8 + 4 + 1

func appendEntry(b []byte, e *schemas.Event, key uint64, at origin) []byte {
	start := len(b)
	b = binary.LittleEndian.AppendUint32(b, 0)
	b = binary.LittleEndian.AppendUint64(b, uint64(e.Time))
	b = binary.LittleEndian.AppendUint64(b, key)
	b = binary.LittleEndian.AppendUint64(b, uint64(at.line))
	b = binary.LittleEndian.AppendUint32(b, uint32(at.file))
	b = e.AppendAvro(append(b, byte(e.Place().Space)))
	binary.LittleEndian.PutUint32(b[start:], uint32(len(b)-start))
	return b
}

func (e entry) size() int            { return int(binary.LittleEndian.Uint32(e)) }
func (e entry) time() schemas.Time   { return schemas.Time(binary.LittleEndian.Uint64(e[4:])) }
func (e entry) key() uint64          { return binary.LittleEndian.Uint64(e[12:]) }
func (e entry) space() schemas.Space { return schemas.Space(e[32]) }
func (e entry) avro() []byte         { return e[entryHeaderBytes:] }

func (e entry) origin() origin {
	return origin{line: int(binary.LittleEndian.Uint64(e[20:])), file: int(binary.LittleEndian.Uint32(e[28:]))}
}

// origin is a line of one of the files.
type origin struct{ file, line int }

// sorter is a stable external merge sort by time. Input that is in order makes
// one run, however long it is, and is read back through one buffer.
type sorter struct {
	batchBytes int // sorted in memory at once

	batch []byte
	index []slot
	tape  tape.Tape
	runs  []run
}

type slot struct {
	time   schemas.Time
	offset int
}

// run is a stretch of the tape that is in order.
type run struct {
	start, end int64
	last       schemas.Time
}

func (s *sorter) add(e *schemas.Event, key uint64, at origin) error {
	s.index = append(s.index, slot{e.Time, len(s.batch)})
	if s.batch = appendEntry(s.batch, e, key, at); len(s.batch) >= s.batchBytes {
		return s.flush()
	}
	return nil
}

func (s *sorter) flush() error {
	if len(s.index) == 0 {
		return nil
	}
	slices.SortFunc(s.index, func(a, b slot) int { return cmp.Or(cmp.Compare(a.time, b.time), a.offset-b.offset) })
	if len(s.runs) == 0 || s.index[0].time < s.runs[len(s.runs)-1].last {
		s.runs = append(s.runs, run{start: s.tape.Size()})
	}
	for _, slot := range s.index {
		e := entry(s.batch[slot.offset:])
		if _, err := s.tape.Write(e[:e.size()]); err != nil {
			return err
		}
	}
	current := &s.runs[len(s.runs)-1]
	current.end, current.last = s.tape.Size(), s.index[len(s.index)-1].time
	s.batch, s.index = s.batch[:0], s.index[:0]
	return nil
}

// finish ends the adding.
func (s *sorter) finish() error {
	err := s.flush()
	s.batch, s.index = nil, nil
	return err
}

// entries merges the runs. An entry is valid until the next.
func (s *sorter) entries() iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		var heads cursors
		var err error
		for i := 0; i < len(s.runs) && err == nil; i++ {
			size := s.runs[i].end - s.runs[i].start
			c := &cursor{run: i, left: size, in: bufio.NewReaderSize(io.NewSectionReader(&s.tape, s.runs[i].start, size), 16<<10)}
			if err = c.advance(); err == nil {
				heap.Push(&heads, c)
			}
		}
		for len(heads) > 0 && err == nil {
			if !yield(heads[0].entry, nil) {
				return
			}
			if heads[0].left == 0 {
				heap.Pop(&heads)
			} else if err = heads[0].advance(); err == nil {
				heap.Fix(&heads, 0)
			}
		}
		if err != nil {
			yield(nil, fmt.Errorf("cannot read back a temporary file: %w", err))
		}
	}
}

type cursor struct {
	run   int
	in    *bufio.Reader
	left  int64
	entry entry
}

func (c *cursor) advance() error {
	header, err := c.in.Peek(entryHeaderBytes)
	if err != nil {
		return err
	}
	size := entry(header).size()
	c.entry = slices.Grow(c.entry[:0], size)[:size]
	c.left -= int64(size)
	_, err = io.ReadFull(c.in, c.entry)
	return err
}

// cursors is a heap with the earliest entry on top.
type cursors []*cursor

func (h cursors) Len() int      { return len(h) }
func (h cursors) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *cursors) Push(c any)   { *h = append(*h, c.(*cursor)) }

func (h cursors) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].entry.time(), h[j].entry.time()), h[i].run-h[j].run) < 0
}

func (h *cursors) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
