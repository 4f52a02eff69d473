package routes

import "github.com/muster-dispatch/muster/algorithms/internal/timeline"

// route is a worker's plan, with what the search makes of it. A visit's key is its job.
type route struct {
	timeline.Timeline[int32]
	fresh int     // new stops
	cost  float64 // pay for travel, and the prices of its time
}

type visit = timeline.Visit[int32]

// find gives the index of a job's visit.
func (r *route) find(id int32) int {
	i := 1
	for r.Visits[i].Key != id {
		i++
	}
	return i
}

func (r *route) copyFrom(from *route) {
	visits := append(r.Visits[:0], from.Visits...) //nolint:gocritic // reuses the memory
	*r = *from
	r.Visits = visits
}

// lay makes a route of jobs that have their bookings. It is yet to be scheduled.
func (s *search) lay(worker int32, jobs []int32) {
	r := &s.routes[worker]
	r.Reset(s.workers[worker].from, len(jobs)+1)
	for _, id := range jobs {
		s.visit(r, len(r.Visits)-1, id)
	}
}

// visit puts a job before visit i of a route, with the window of its booking.
func (s *search) visit(r *route, i int, id int32) {
	j, b := &s.jobs[id], &s.bookings[id]
	r.Insert(i, timeline.StopOf(j.Task, b.earliest, b.latest), id, j.old())
}

// chargedKm applies rule 2, and gives the distance that the route's new stops are charged for.
// Rule 2 does not pay for putting old stops in a longer order, but the worker would still
// drive it, so the search counts it.
func (r *route) chargedKm(w *worker) (km float64) {
	r.Charge()
	for i := len(r.Visits) - 2; i > 0; i-- {
		if v := &r.Visits[i]; !v.Held {
			km += v.AddedKm
		}
	}
	return max(km, r.Km-w.oldKm)
}
