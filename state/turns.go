package state

import (
	"bytes"
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// intake is the events of one round, in the order in which they take effect: by time, type and id.
type intake struct {
	reports           []Report
	arrivals, matured []Arrival

	turns, spare []turn
	starts       []int32
}

// turn is an event's place in the order, small enough to sort quickly.
type turn struct {
	instant int64  // the time, and below it the type
	id      uint64 // its first bytes
	index   int    // into reports, then arrivals, then matured
}

var typeOrder = [...]schemas.EventType{
	schemas.TaskEvent, schemas.TaskCancelled, schemas.TaskCompleted, schemas.TaskDeclined, schemas.WorkerEvent, schemas.WorkerLeft,
}

var workerRank = slices.Index(typeOrder[:], schemas.WorkerEvent)

func turnOf[Text string | []byte](at model.Time, rank int, id Text, index int) turn {
	return turn{int64(at)<<3 | int64(rank), firstBytes(id), index}
}

// event gives one of the two.
func (in *intake) event(t turn) (*Report, *Arrival) {
	switch i := t.index - len(in.reports); {
	case i < 0:
		return &in.reports[t.index], nil
	case i < len(in.arrivals):
		return nil, &in.arrivals[i]
	default:
		return nil, &in.matured[i-len(in.arrivals)]
	}
}

// sortOut gives a turn to each event that is due by now, and passes back the others in order of source.
func (in *intake) sortOut(now model.Time) (early []Arrival) {
	in.turns = slices.Grow(in.turns[:0], len(in.reports)+len(in.arrivals)+len(in.matured))
	for i := range in.reports {
		if r := &in.reports[i]; r.time <= now {
			in.turns = append(in.turns, turnOf(r.time, workerRank, r.id(), i))
		} else {
			early = append(early, *r.arrival())
		}
	}
	for i := range len(in.arrivals) + len(in.matured) {
		index := len(in.reports) + i
		if _, a := in.event(turn{index: index}); a.Time <= now {
			in.turns = append(in.turns, turnOf(a.Time, slices.Index(typeOrder[:], a.Type), a.ID, index))
		} else {
			early = append(early, *a)
		}
	}
	in.sort()
	slices.SortFunc(early, bySource)
	return early
}

// sort deals the turns into buckets by time, a few to each if the times are spread evenly, and sorts those.
func (in *intake) sort() {
	if len(in.turns) < 64 {
		slices.SortFunc(in.turns, in.compare)
		return
	}
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for _, t := range in.turns {
		first, last = min(first, t.instant), max(last, t.instant)
	}
	shift := bits.Len64(uint64((last - first) / int64(len(in.turns)))) //nolint:gosec // not negative
	bucket := func(instant int64) int64 { return (instant - first) >> shift }

	in.starts = append(in.starts[:0], make([]int32, bucket(last)+2)...)
	for _, t := range in.turns {
		in.starts[bucket(t.instant)+1]++
	}
	for b := range in.starts[1:] {
		in.starts[b+1] += in.starts[b]
	}
	sorted := slices.Grow(in.spare[:0], len(in.turns))[:len(in.turns)]
	for _, t := range in.turns {
		next := &in.starts[bucket(t.instant)]
		sorted[*next] = t
		*next++
	}
	from, compare := int32(0), in.compare
	for _, to := range in.starts {
		if to-from > 1 {
			slices.SortFunc(sorted[from:to], compare)
		}
		from = to
	}
	in.turns, in.spare = sorted, in.turns
}

func (in *intake) compare(s, t turn) int {
	if s.instant != t.instant {
		return cmp.Compare(s.instant, t.instant)
	}
	if s.id != t.id {
		return cmp.Compare(s.id, t.id)
	}
	// The digest settles which of two rival events comes first and so wins, whatever the order of their rows.
	idS, digestS, sourceS := in.identity(s)
	idT, digestT, sourceT := in.identity(t)
	return cmp.Or(bytes.Compare(idS, idT), cmp.Compare(digestS, digestT), cmp.Compare(sourceS, sourceT))
}

func (in *intake) identity(t turn) (id []byte, digest uint64, source Source) {
	r, a := in.event(t)
	if r != nil {
		return r.id(), r.digest, r.source
	}
	return []byte(a.ID), a.Digest, a.Source
}
