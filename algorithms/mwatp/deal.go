package mwatp

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sort"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// The memory of the baselines is dealsHeader and then a record for each dealt
// task: the xxhash of its id, the xxhash of its worker's, and the time at which
// the deal lapses, in milliseconds. Each is 8 bytes, big-endian, and the records are in order.
const (
	dealsHeader = "mwatp deals 1\n"
	recordBytes = 24
)

// deals says whose each waiting task is. An assignment is final and a deal is not
// one: the worker may never get to the task. A deal lapses when the task expires
// or the worker is due to leave. When the memory is full, at some 43,000 deals, further tasks are anybody's.
//
// The records are searched where they lie, and copied only when a round changes one.
type deals struct {
	records []byte
	now     model.Time
	copied  []byte // the new memory, whose tail is records
}

// readDeals takes another algorithm's memory for an empty one.
func readDeals(memory []byte, now model.Time) deals {
	records, ours := bytes.CutPrefix(memory, []byte(dealsHeader))
	if !ours || len(records)%recordBytes != 0 {
		records = nil
	}
	return deals{records: records, now: now}
}

// find gives the offset at which a task's record is, or would be.
func (d *deals) find(t *model.Task) (offset int, found bool) {
	key := xxhash.Sum64String(t.ID)
	offset = recordBytes * sort.Search(len(d.records)/recordBytes, func(i int) bool { return d.word(i*recordBytes) >= key })
	return offset, offset < len(d.records) && d.word(offset) == key
}

func (d *deals) word(offset int) uint64 { return binary.BigEndian.Uint64(d.records[offset:]) }

func (d *deals) lapsed(offset int) bool { return model.Time(d.word(offset+16)) < d.now }

// allows reports whether a task is the worker's, or nobody's.
func (d *deals) allows(t *model.Task, w *model.Worker) bool {
	offset, found := d.find(t)
	return !found || d.lapsed(offset) || d.word(offset+8) == xxhash.Sum64String(w.ID)
}

// add deals a task that has no record.
func (d *deals) add(t *model.Task, w *model.Worker) {
	d.own()
	if len(d.copied)+recordBytes > model.MaxMemoryBytes {
		return
	}
	record := make([]byte, 0, recordBytes)
	for _, word := range [...]uint64{xxhash.Sum64String(t.ID), xxhash.Sum64String(w.ID), uint64(min(t.ExpiresAt, w.LeavesAt))} {
		record = binary.BigEndian.AppendUint64(record, word)
	}
	offset, _ := d.find(t)
	d.set(slices.Insert(d.copied, len(dealsHeader)+offset, record...))
}

func (d *deals) drop(t *model.Task) {
	if _, found := d.find(t); !found {
		return
	}
	d.own()
	if offset, found := d.find(t); found {
		offset += len(dealsHeader)
		d.set(slices.Delete(d.copied, offset, offset+recordBytes))
	}
}

// own copies the records, less those that have lapsed, out of the round's memory.
func (d *deals) own() {
	if d.copied != nil {
		return
	}
	copied := append(make([]byte, 0, len(dealsHeader)+len(d.records)+recordBytes), dealsHeader...)
	for offset := 0; offset < len(d.records); offset += recordBytes {
		if !d.lapsed(offset) {
			copied = append(copied, d.records[offset:offset+recordBytes]...)
		}
	}
	d.set(copied)
}

func (d *deals) set(memory []byte) { d.copied, d.records = memory, memory[len(dealsHeader):] }

// memory is the proposal's Memory: nil if nothing has changed.
func (d *deals) memory() []byte { return d.copied }
