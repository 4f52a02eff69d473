package state

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/internal/codec"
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

	// A worker event may come undecoded, until it turns out to have new terms.
	avro  []byte
	place schemas.Place
	terms uint64
}

// Decode makes an arrival of a valid event in Avro, as muster writes it. If lazy, it leaves a
// worker's terms undecoded and Worker nil, and the arrival is then good only for a market to take.
func Decode(avro []byte, source Source, lazy bool) (a Arrival, err error) {
	if lazy {
		if r, ok := codec.ReadReport(avro); ok {
			return Arrival{Event: schemas.Event{Type: schemas.WorkerEvent, ID: string(r.ID), Time: r.Time}, Source: source, avro: avro, place: r.Place, terms: r.Terms}, nil
		}
	}
	a.Source = source
	a.Event, err = schemas.DecodeEvent(avro)
	return a, err
}

// Place gives the place of a worker or task event, decoded or not.
func (a *Arrival) Place() schemas.Place {
	if a.avro != nil {
		return a.place
	}
	return a.Event.Place()
}

// decoded gives the arrival with its terms. The router has decoded the same bytes, so this does not fail.
func (a *Arrival) decoded() *Arrival {
	if a.avro != nil {
		e, err := schemas.DecodeEvent(a.avro)
		if err != nil {
			e = schemas.Event{Type: a.Type, ID: a.ID, Time: a.Time, Worker: &schemas.Worker{Place: a.place}}
		}
		a.Event, a.avro = e, nil
	}
	return a
}

// Digest gives the digest of an event from its Avro encoding.
func Digest(avro []byte) uint64 { return xxhash.Sum64(avro) }

// Elsewhere gives what a shard that does not need the arrival in full is told of it.
func (a *Arrival) Elsewhere() Arrival {
	return Arrival{Event: schemas.Event{Type: a.Type, ID: a.ID, Time: a.Time}, Source: a.Source}
}

// takeDue gives, in the order in which they take effect, the arrivals whose time
// has come, new or kept. It keeps those stamped ahead that mayWait allows.
func (m *Market) takeDue(arrivals []Arrival, mayWait func(*Arrival) bool) iter.Seq[*Arrival] {
	var matured []Arrival
	m.ahead = slices.DeleteFunc(m.ahead, func(a Arrival) bool {
		if a.Time <= m.now {
			matured = append(matured, a)
			m.journal.ahead(a.Source, nil)
		}
		return a.Time <= m.now
	})
	at := func(i int) *Arrival {
		if i < len(arrivals) {
			return &arrivals[i]
		}
		return &matured[i-len(arrivals)]
	}
	m.turns = m.turns[:0]
	for i := range len(arrivals) + len(matured) {
		if a := at(i); a.Time <= m.now {
			m.turns = append(m.turns, turnOf(a, i))
		} else if mayWait(a) {
			m.ahead = append(m.ahead, *a.decoded())
			m.journal.ahead(a.Source, new(*a))
		}
	}
	slices.SortFunc(m.turns, func(s, t turn) int {
		if s.instant != t.instant {
			return cmp.Compare(s.instant, t.instant)
		}
		if s.id != t.id {
			return cmp.Compare(s.id, t.id)
		}
		// The digest settles which of two rival events comes first and so wins, whatever the order of their rows.
		a, b := at(s.index), at(t.index)
		return cmp.Or(strings.Compare(a.ID, b.ID), cmp.Compare(a.Digest, b.Digest), cmp.Compare(a.Source, b.Source))
	})
	return func(yield func(*Arrival) bool) {
		m.roster.fit(len(m.workers))
		for turns := range slices.Chunk(m.turns, lookahead) {
			var ids [lookahead]string
			for i, t := range turns {
				ids[i] = at(t.index).ID
			}
			m.roster.warm(ids[:len(turns)])
			for _, t := range turns {
				if !yield(at(t.index)) {
					return
				}
			}
		}
	}
}

// turn is an arrival's place in the order of time, type and id, small enough to sort quickly.
type turn struct {
	instant int64  // the time, and below it the type
	id      uint64 // its first bytes
	index   int
}

var typeOrder = [...]schemas.EventType{
	schemas.TaskEvent, schemas.TaskCancelled, schemas.TaskCompleted, schemas.TaskDeclined, schemas.WorkerEvent, schemas.WorkerLeft,
}

func turnOf(a *Arrival, index int) turn {
	var id [8]byte
	copy(id[:], a.ID)
	return turn{int64(a.Time)<<3 | int64(slices.Index(typeOrder[:], a.Type)), binary.BigEndian.Uint64(id[:]), index}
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
