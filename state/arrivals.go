package state

import (
	"slices"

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

	terms uint64 // the hash of the terms of the Report that it was decoded from, or 0
}

// Digest gives the digest of an event from its Avro encoding.
func Digest(avro []byte) uint64 { return xxhash.Sum64(avro) }

// Elsewhere gives what a shard that does not need the arrival in full is told of it.
func (a *Arrival) Elsewhere() Arrival {
	return Arrival{Event: schemas.Event{Type: a.Type, ID: a.ID, Time: a.Time}, Source: a.Source}
}

// take applies, in order, the events whose time has come, new or kept, and keeps those that are stamped ahead.
func (m *Market) take(arrivals []Arrival, reports []Report) {
	in := &m.intake
	in.arrivals, in.reports = arrivals, reports
	m.ahead = slices.DeleteFunc(m.ahead, func(a Arrival) bool {
		if a.Time <= m.now {
			in.matured = append(in.matured, a)
			m.journal.ahead(a.Source, nil)
		}
		return a.Time <= m.now
	})
	for _, a := range in.sortOut(m.now) {
		if m.counts(a.Source, func() bool { return m.judgeAhead(&a) }) {
			m.ahead = append(m.ahead, a)
			m.journal.ahead(a.Source, &a)
		}
	}
	for turns := range slices.Chunk(in.turns, prefetchBatch) {
		m.prefetchTurns(turns)
		for _, t := range turns {
			switch r, a := in.event(t); {
			case r != nil:
				m.takeReport(r)
			case isAboutWorker(a):
				m.takeWorkerArrival(a)
			default:
				m.takeTaskEvent(a)
			}
		}
	}
	in.arrivals, in.reports, in.matured = nil, nil, nil
}

func isAboutWorker(a *Arrival) bool {
	return a.Type == schemas.WorkerEvent || a.Type == schemas.WorkerLeft
}
