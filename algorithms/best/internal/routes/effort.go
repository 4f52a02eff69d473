package routes

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/locality"
)

// A unit of work is about one test of a position.
const (
	// workPerPair is the work that each change deserves for each new stop that it might be traded against.
	workPerPair = 500
	// A change is taken to reach between fewestRivals and mostRivals stops, so work grows in proportion to a large round.
	fewestRivals, mostRivals = 8, 48
	// A market's first round is often its only one, so up to coldChanges of its changes count coldExtra times more.
	coldChanges, coldExtra = 500, 4
	// fullHeat is the heat at the start, in mean gains of a stop.
	fullHeat = 2
	// steerShare is the part of what a km earns that a cold search charges for it at the start.
	steerShare = 1.0 / 3
	// workToSettle is the work for each stop that it takes to recover from full heat. With less, a search starts cooler.
	workToSettle = 300_000
)

// effort is how long a search runs, where, and how boldly.
type effort struct {
	work  int
	seeds []int32 // the jobs around which it ruins, with repeats for weight
	heat  float64 // at the start: about the most that a step may lose and be kept
	cold  bool    // no earlier round has put a price on time
}

// effort sizes the search by what changed in the round: its fresh tasks, and its fresh workers whom some task wants.
func (s *search) effort(cold bool) effort {
	e := effort{cold: cold}
	for _, t := range s.round.FreshTasks() {
		if id, ok := s.jobOf[t.ID]; ok && !s.jobs[id].fixed {
			e.seeds = append(e.seeds, id)
		}
	}
	changed := len(e.seeds)
	for _, w := range s.round.FreshWorkers() {
		if id, ok := s.workerOf[w]; ok && id != none && len(s.workers[id].wanted) > 0 {
			changed++
		}
	}
	placed, gain := 0, 0.0
	for _, id := range s.free {
		if b := &s.bookings[id]; b.placed() {
			placed, gain, e.seeds = placed+1, gain+max(0, b.gain), append(e.seeds, id)
		}
	}
	// A backlog can be far larger than all that changed, and has been tried before.
	for range min(len(e.seeds)/2+1, len(s.free)) {
		e.seeds = append(e.seeds, s.free[s.random.below(len(s.free))])
	}
	if len(e.seeds) > locality.Few {
		slices.Sort(e.seeds) // so many jobs are numbered along the map
	}
	if changed = min(changed, len(s.free)); e.cold {
		changed += coldExtra * min(changed, coldChanges)
	}
	e.work = int(float64(workPerPair*changed*min(fewestRivals+placed, mostRivals)) * s.round.Settings.Effort)
	stops := float64(max(1, placed))
	e.heat = fullHeat * gain / stops * min(1, float64(e.work)/stops/workToSettle)
	return e
}

// steering is the price that, with their pay, makes the new stops' distance cost steerShare of what it earns.
func (s *search) steering() (perKm float64) {
	var gain, pay, km float64
	for id := range s.bookings {
		if b := &s.bookings[id]; b.placed() {
			gain += max(0, b.gain)
		}
	}
	for id := range s.routes {
		if w, r := &s.workers[id], &s.routes[id]; r.fresh > 0 {
			added := max(0, r.Km-w.oldKm)
			km, pay = km+added, pay+float64(added*w.rate)
		}
	}
	return max(0, float64(steerShare*gain)-pay) / (km + 1e-3)
}
