package draft

import (
	"cmp"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Slot is one way to fit a task into a worker's plan.
type Slot struct {
	Index            int        // the number of stops before it
	Km               float64    // what it adds to the route
	Earliest, Latest model.Time // the starts that keep every stop and limit

	delayMs model.Time // of the next stop, if an earlier round promised its start
}

// Slots appends every slot that an open worker has for a task, in route order. Each takes constant time.
// It does not look at skills or pay.
func (d *Draft) Slots(slots []Slot, w *model.Worker, o Opening) []Slot {
	t := o.Task
	if !w.MayJoin(t) {
		return slots
	}
	stop, r := timeline.StopOf(t, o.Earliest, t.StartBy), d.routes[w]
	if r == nil && len(w.Stops) == 0 {
		from := timeline.SetOut(w, d.round.Now)
		if g, obstacle := from.Direct(&stop); obstacle == timeline.None {
			slots = append(slots, Slot{Km: g.Km, Earliest: g.Earliest, Latest: g.Latest})
		}
		return slots
	}
	if r == nil {
		r = d.route(w)
	}
	if r.behind || len(r.tasks()) >= w.MaxTasks {
		return slots
	}
	var room [4]timeline.Gap
	gaps, _ := r.Gaps(room[:0], &stop, d.afterPrerequisites(r, t), math.Inf(1))
	for _, g := range gaps {
		s := Slot{Index: g.Index - 1 + r.begun(), Km: g.Km, Earliest: g.Earliest, Latest: g.Latest}
		if next := &r.Visits[g.Index]; next.Held {
			s.delayMs = max(0, g.Earliest+t.DurationMs+g.OutMs-next.Task.Start)
		}
		slots = append(slots, s)
	}
	return slots
}

// afterPrerequisites gives the first visit of a route before which a task may go.
func (d *Draft) afterPrerequisites(r *route, t *model.Task) int {
	if d.timed() && len(t.DependsOn) > 0 {
		for i := len(r.Stops()); i > 0; i-- {
			if _, waits := slices.BinarySearch(t.DependsOn, r.Visits[i].Task.ID); waits {
				return i + 1
			}
		}
	}
	return 1
}

// byLength orders slots by their km, and those that rounding alone tells apart by how long they delay a promised start.
func byLength(a, b Slot) int {
	const sameKm = 1e-7
	if a.delayMs != b.delayMs && math.Abs(a.Km-b.Km) < sameKm {
		return cmp.Compare(a.delayMs, b.delayMs)
	}
	return cmp.Compare(a.Km, b.Km)
}

// Offer gives the worker's shortest slot for a task; of equals, the first that delays a promised start least.
func (d *Draft) Offer(w *model.Worker, o Opening) (best Slot, ok bool) {
	var room [8]Slot
	for _, s := range d.Slots(room[:0], w, o) {
		if !ok || byLength(s, best) < 0 {
			best, ok = s, true
		}
	}
	return best, ok
}

// commonSlots picks a slot for each member such that all can start together, at the least pay for travel.
func commonSlots(crew []model.Member, options [][]Slot) (best []Slot, ok bool) {
	var least fit
	picked := make([]Slot, len(crew))
	for _, slots := range options {
		// A common start, if there is one, is some slot's earliest.
		for _, candidate := range slots {
			f, fits := pickAt(candidate.Earliest, crew, options, picked)
			if fits && (!ok || f.pay < least.pay || f.pay == least.pay && f.delayMs < least.delayMs) {
				best, least, ok = append(best[:0], picked...), f, true
			}
		}
	}
	return best, ok
}

// fit sums up a slot for each member.
type fit struct {
	pay     model.Money
	delayMs model.Time
}

func pickAt(start model.Time, crew []model.Member, options [][]Slot, picked []Slot) (f fit, ok bool) {
	for m, slots := range options {
		found := false
		for _, s := range slots {
			if s.Earliest <= start && start <= s.Latest && (!found || byLength(s, picked[m]) < 0) {
				picked[m], found = s, true
			}
		}
		if !found {
			return f, false
		}
		f.pay += crew[m].Worker.TravelPay(picked[m].Km)
		f.delayMs += picked[m].delayMs
	}
	return f, true
}
