package state

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/schemas"
)

// Source says which record an event came from: a partition and an offset of arrivals.
type Source int64

const offsetBits = 48

// SourceOf packs a partition and an offset.
func SourceOf(partition int, offset int64) Source {
	return Source(int64(partition)<<offsetBits | offset)
}

// Partition gives the source's partition.
func (s Source) Partition() int { return int(s >> offsetBits) }

// Offset gives the source's offset.
func (s Source) Offset() int64 { return int64(s) & (1<<offsetBits - 1) }

// Arrival is a valid event on its way into a market. For a shard, a worker or task
// event with no Worker or Task says only that its subject is now elsewhere.
type Arrival struct {
	schemas.Event
	Source Source
	Digest uint64 // tells different events of one type, id and time apart; a shard needs none
}

// Digest gives the digest of an event from its Avro encoding.
func Digest(avro []byte) uint64 { return xxhash.Sum64(avro) }

// Elsewhere gives what a shard that does not need the arrival in full is told of it.
func (a *Arrival) Elsewhere() Arrival {
	return Arrival{Event: schemas.Event{Type: a.Type, ID: a.ID, Time: a.Time}, Source: a.Source}
}

// takeDue gives, in the order in which they take effect, the arrivals whose time
// has come, new or kept. It keeps those stamped ahead that mayWait allows.
func (m *Market) takeDue(arrivals []Arrival, mayWait func(*Arrival) bool) []Arrival {
	var matured []Arrival
	m.ahead = slices.DeleteFunc(m.ahead, func(a Arrival) bool {
		if a.Time <= m.now {
			matured = append(matured, a)
			m.journal.ahead(a.Source, nil)
		}
		return a.Time <= m.now
	})
	arrivals = slices.DeleteFunc(arrivals, func(a Arrival) bool {
		if a.Time <= m.now {
			return false
		}
		if early := a; mayWait(&early) {
			m.ahead = append(m.ahead, early)
			m.journal.ahead(a.Source, &early)
		}
		return true
	})
	arrivals = append(arrivals, matured...)
	return inOrder(arrivals)
}

// inOrder sorts by time, then type, then id. The digest settles which of two
// rival events comes first and so wins, whatever the order of their rows.
func inOrder(arrivals []Arrival) []Arrival {
	slices.SortFunc(arrivals, func(a, b Arrival) int {
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		if a.Type != b.Type {
			return strings.Compare(string(a.Type), string(b.Type))
		}
		return cmp.Or(strings.Compare(a.ID, b.ID), cmp.Compare(a.Digest, b.Digest), cmp.Compare(a.Source, b.Source))
	})
	return arrivals
}

// apply gives effect to an event that counts.
func (m *Market) apply(a *Arrival) {
	switch a.Type {
	case schemas.WorkerEvent:
		m.putWorker(a)
	case schemas.WorkerLeft:
		m.workerLeft(a)
	case schemas.TaskEvent:
		m.putTask(a)
	case schemas.TaskCancelled:
		m.cancel(a)
	case schemas.TaskDeclined:
		m.decline(a)
	case schemas.TaskCompleted:
		m.complete(a)
	}
}
