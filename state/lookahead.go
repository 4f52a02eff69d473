package state

import (
	"hash/maphash"
	"math/bits"
)

// lookahead is how many events' workers are fetched from memory together.
const lookahead = 32

// roster is a cache in front of the map of workers. Applying a position report is mostly a wait for
// memory: the map, then the worker, then its place in the index. Unlike the map, the roster can be
// read for many events at once, so that those waits overlap. It never changes a result.
type roster struct {
	slots []*worker
	sink  int // keeps the compiler from dropping the reads
}

var rosterSeed = maphash.MakeSeed()

func (r *roster) slot(id string) **worker {
	return &r.slots[maphash.String(rosterSeed, id)&uint64(len(r.slots)-1)]
}

// fit keeps the roster about four times the size of the market, so that few workers share a slot.
func (r *roster) fit(workers int) {
	if want := 1 << bits.Len(uint(3*workers)); want > len(r.slots) || 4*want < len(r.slots) {
		r.slots = make([]*worker, want)
	}
}

// reporter finds the worker that an event is about, or nil.
func (m *Market) reporter(id string) *worker {
	slot := m.roster.slot(id)
	if w := *slot; w == nil || w.dismissed || w.ID != id {
		*slot = m.workers[id]
	}
	return *slot
}

// warm reads what applying some events will need, one level at a time.
func (r *roster) warm(ids []string) {
	var slots [lookahead]**worker
	for i, id := range ids {
		slots[i] = r.slot(id)
	}
	var room [lookahead]*worker
	found := room[:0]
	for _, slot := range slots[:len(ids)] {
		if *slot != nil {
			found = append(found, *slot)
		}
	}
	sum := 0
	for _, w := range found { // one field from each cache line
		sum += int(w.Reported+w.LeavesAt+w.Since+w.Joined+w.newest) + int(w.Mask) + int(w.stopTimer) + len(w.entry.Key)
	}
	for _, w := range found {
		sum += int(w.ID[0]) + w.entry.Warm()
	}
	r.sink = sum
}
