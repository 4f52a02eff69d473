package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// ready gives the earliest start that a job's window and prerequisites allow. It is not ok while one has no place.
func (s *search) ready(j *job) (earliest model.Time, ok bool) {
	earliest = j.earliest
	for _, first := range j.prerequisites {
		if !s.bookings[first].placed() {
			return 0, false
		}
		if s.timed() {
			earliest = max(earliest, s.start(first)+s.jobs[first].DurationMs)
		}
	}
	return earliest, earliest <= j.latest
}

// holdPrerequisites closes the window of each prerequisite of a job that came or went, so
// that it ends before its dependents may start. Routes then never move each other.
func (s *search) holdPrerequisites(j *job) {
	if len(j.prerequisites) == 0 || !s.timed() {
		return
	}
	for _, id := range j.prerequisites {
		first, b := &s.jobs[id], &s.bookings[id]
		if len(b.crew) != 1 {
			continue
		}
		latest := first.latest
		for _, next := range first.dependents {
			if after := &s.bookings[next]; after.placed() {
				latest = min(latest, after.earliest-first.DurationMs)
			}
		}
		s.work += len(first.dependents)
		if latest != b.latest {
			r := &s.routes[b.crew[0]]
			b.latest, r.Visits[r.find(id)].Latest = latest, latest
			s.touched.jobs.add(id)
			s.reschedule(b.crew[0])
		}
	}
}

// afterPrerequisites is the first position of a route that follows all of a job's prerequisites in it.
func (s *search) afterPrerequisites(j *job, r *route) int {
	for i := len(r.Visits) - 2; i > 0; i-- {
		for _, first := range j.prerequisites {
			if r.Visits[i].Key == first {
				return i + 1
			}
		}
	}
	return 1
}
