package draft

import (
	"cmp"
	"math"
	"slices"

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
	if !w.Reaches(t) || t.DeclinedBy(w) {
		return slots
	}
	r := d.routes[w]
	if r == nil && len(w.Stops) == 0 {
		idle := route{worker: w, from: w.PositionAt(d.round.Now)}
		idle.homeKm = w.HomeKm(idle.from.At)
		idle.lengthKm = idle.homeKm
		return idle.slot(slots, 0, o, d.round.Now)
	}
	if r == nil {
		r = d.route(w)
	}
	if r.late || len(r.visits) >= w.MaxTasks {
		return slots
	}
	first := 0
	if r.from.Working {
		first = 1
	}
	if d.timed() && len(t.DependsOn) > 0 {
		for i := range r.visits {
			if _, waits := slices.BinarySearch(t.DependsOn, r.visits[i].task.ID); waits {
				first = i + 1
			}
		}
	}
	for i := first; i <= len(r.visits); i++ {
		free := d.round.Now
		if i > 0 {
			free = r.visits[i-1].early + r.visits[i-1].task.DurationMs
		}
		if free > t.StartBy {
			break
		}
		if i == len(r.visits) || r.visits[i].latest >= o.Earliest+t.DurationMs {
			slots = r.slot(slots, i, o, free)
		}
	}
	return slots
}

// slot appends the slot at position i, from which the worker can set off at free, if there is one.
func (r *route) slot(slots []Slot, i int, o Opening, free model.Time) []Slot {
	w, t, from := r.worker, o.Task, r.before(i)
	inKm := from.Km(t.At)
	earliest := max(o.Earliest, free+w.TravelMs(inKm))
	if earliest > t.StartBy {
		return slots
	}
	var outKm, directKm float64
	due := w.FinishBy
	if i < len(r.visits) {
		next := &r.visits[i]
		outKm, directKm, due = t.At.Km(next.task.At), next.legKm, next.latest
	} else {
		outKm, directKm = w.HomeKm(t.At), r.homeKm
	}
	onwardMs := t.DurationMs + w.TravelMs(outKm)
	s := Slot{Index: i, Km: max(0, inKm+outKm-directKm), Earliest: earliest, Latest: min(t.StartBy, due-onwardMs)}
	if s.Earliest > s.Latest || r.lengthKm+s.Km > r.from.TravelKm+model.SlackKm/2 {
		return slots
	}
	if i < len(r.visits) && r.visits[i].job == nil {
		s.delayMs = max(0, earliest+onwardMs-r.visits[i].task.Start)
	}
	return append(slots, s)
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
