package mwatp

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/seed"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// NNH is Baseline-NNH of section 4.1. A new task is dealt to a random worker who
// could do it, and a worker with no stop takes the nearest of its tasks that it still can.
func NNH(r *model.Round) (model.Proposal, error) {
	return runBaseline(r, func(w *model.Worker, t *model.Task, _ model.Time) float64 {
		return -w.Leg(w.PositionAt(r.Now).At, t.At).Km
	}), nil
}

// GMCS is Baseline-GMCS. It deals tasks as NNH does, and a worker takes the one
// that leaves it the largest area to visit on the way to its destination.
func GMCS(r *model.Round) (model.Proposal, error) { return runBaseline(r, reachableArea), nil }

// reachableArea measures, in units of π km², the places that a worker could
// still visit after a task: an ellipse whose foci are the task and the
// destination, or with no destination a circle.
func reachableArea(w *model.Worker, t *model.Task, end model.Time) float64 {
	km := w.RangeKm(w.FinishBy - end)
	if w.Dest == nil {
		return km * km
	}
	homeKm := w.LeastLeg(t.At, *w.Dest).Km
	return km * math.Sqrt(max(0, (km-homeKm)*(km+homeKm))) / 4
}

// merit rates a task, which would end at a given time, as a worker's next. More is better.
type merit func(w *model.Worker, t *model.Task, end model.Time) float64

type baseline struct {
	*platform
	merit merit
	deals deals
	rand  *rand.Rand
}

func runBaseline(r *model.Round, m merit) model.Proposal {
	b := baseline{newPlatform(r), m, readDeals(r.Memory, r.Now), seed.For(r)}
	proposal := b.run(b.deal, b.takeNext)
	proposal.Memory = b.deals.memory()
	return proposal
}

// deal draws a worker for a task. Each has a seeded lot and the lowest wins, so their order does not matter.
func (b *baseline) deal(o draft.Opening) {
	key := binary.LittleEndian.AppendUint64(make([]byte, 0, 128), b.rand.Uint64())
	var drawn *model.Worker
	var at draft.Slot
	var lowest uint64
	for w := range b.workersFor(o.Task) {
		lot := xxhash.Sum64(append(key, w.ID...))
		if drawn != nil && (lot > lowest || lot == lowest && w.ID > drawn.ID) {
			continue
		}
		if slot, ok := b.atEnd(w, o); ok {
			drawn, at, lowest = w, slot, lot
		}
	}
	b.deals.drop(o.Task)
	switch {
	case drawn == nil:
	case b.held(drawn) > 0:
		b.deals.add(o.Task, drawn)
	default: // it has no other task to prefer, or it would not be idle
		b.insert(drawn, o.Task, at)
	}
}

// takeNext gives a worker with no stop the best of the tasks dealt to it or to nobody.
func (b *baseline) takeNext(w *model.Worker) {
	if b.held(w) > 0 {
		return
	}
	var best *model.Task
	var at draft.Slot
	var most float64
	for o := range b.poolFor(w) {
		t := o.Task
		if !b.deals.allows(t, w) {
			continue
		}
		slot, ok := b.atEnd(w, o)
		if !ok {
			continue
		}
		if m := b.merit(w, t, slot.Earliest+t.DurationMs); best == nil || m > most || m == most && t.ID < best.ID {
			best, at, most = t, slot, m
		}
	}
	if best != nil && b.insert(w, best, at) {
		b.deals.drop(best)
	}
}
