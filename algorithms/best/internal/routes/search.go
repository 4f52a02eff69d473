package routes

import (
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// search changes a solution one job at a time, and keeps account of what that does to its score.
type search struct {
	*problem
	*solution
	lane   *lane // nil if the whole solution is its own
	prices prices
	random random

	score   score
	work    int     // positions tested and visits timed: the measure of effort
	touched changes // since the solution was last kept
	lifted  []int32 // jobs taken out since then
	broken  bool    // a job that must have a place has none
	waiving bool    // idle workers, and any worker for a task with prerequisites, cost only their pay

	gaps   []timeline.Gap
	offers []offer
	crews  crewFinder
	drawn  []int32
	turns  []turn
	queued set
}

// score is how good a solution is, counted from where the search began.
type score struct {
	worth float64 // utility, less the prices of the workers' time
	km    float64
}

// over is by how much one score beats another, at a price on distance.
func (s score) over(other score, perKm float64) float64 {
	return s.worth - other.worth - float64(perKm*(s.km-other.km))
}

func (p *problem) newSearch(s *solution, prices prices, seed uint64) *search {
	return &search{problem: p, solution: s, prices: prices, random: random(seed), touched: p.newChanges(), queued: newSet(len(p.jobs))}
}

// reschedule times and prices a route after any change to it.
func (s *search) reschedule(id int32) {
	w, r := &s.workers[id], &s.routes[id]
	cost, km := r.cost, r.Km
	r.Schedule()
	r.cost = float64(s.prices.busyMs*float64(r.BusyMs)) + float64(s.prices.endMs*float64(r.End()-w.from.Time))
	r.fresh = len(r.Stops())
	for i := 1; len(w.stops) > 0 && i < len(r.Visits); i++ {
		if v := &r.Visits[i]; v.Held {
			r.cost += delayPrice(v, v.Start)
			r.fresh--
		}
	}
	if r.fresh > 0 {
		r.cost += w.reserve
		if w.rate > 0 {
			r.cost += float64(w.rate * r.chargedKm(w))
		}
	}
	s.score.worth -= r.cost - cost
	s.score.km += r.Km - km
	s.work += len(r.Visits)
	s.touched.workers.add(id)
}

// place puts a job in the routes of a crew. With one member it floats from earliest; with more it is pinned.
func (s *search) place(id int32, earliest model.Time, crew []offer) {
	j, b := &s.jobs[id], &s.bookings[id]
	*b = booking{crew: b.crew[:0], earliest: earliest, latest: j.latest, fees: s.fees(j, crew)}
	for _, m := range crew {
		b.crew = append(b.crew, m.worker)
		b.gain += m.liking
		if len(crew) > 1 {
			b.earliest = max(b.earliest, m.earliest)
			b.latest = b.earliest
		}
	}
	if !j.old() {
		b.gain += float64(j.Budget - b.fees)
	}
	s.score.worth += b.gain
	s.touched.jobs.add(id)
	for _, m := range crew {
		s.visit(&s.routes[m.worker], m.index, id)
		s.reschedule(m.worker)
	}
	s.holdPrerequisites(j)
}

// lift takes a job out of the solution, and with it those that depend on it.
func (s *search) lift(id int32) {
	crew := s.bookings[id].crew
	s.unseat(id)
	for _, worker := range crew {
		s.reschedule(worker)
	}
}

// unseat is lift without timing the job's routes again, for a caller that takes several jobs from them.
func (s *search) unseat(id int32) {
	j, b := &s.jobs[id], &s.bookings[id]
	if !b.placed() {
		return
	}
	for _, next := range j.dependents {
		s.lift(next)
	}
	for _, worker := range b.crew {
		r := &s.routes[worker]
		r.Remove(r.find(id))
		s.touched.workers.add(worker)
	}
	b.crew = b.crew[:0]
	s.score.worth -= b.gain
	s.touched.jobs.add(id)
	s.lifted = append(s.lifted, id)
	s.broken = s.broken || j.fixed
	s.holdPrerequisites(j)
}

// liftAll lifts every job that may move.
func (s *search) liftAll() {
	for _, id := range s.free {
		s.lift(id)
	}
	s.shed()
}

func (s *search) movable(id int32) bool { return !s.jobs[id].fixed && s.lane.hasJob(id) }
