package routes

import (
	"cmp"
	"slices"
)

// construct inserts every job that has no place and is worth one, the most promising first.
func (s *search) construct() {
	var waiting []int32
	for _, id := range s.free {
		if !s.bookings[id].placed() {
			waiting = append(waiting, id)
		}
	}
	slices.SortStableFunc(waiting, func(a, b int32) int {
		return cmp.Compare(s.jobs[b].hope+s.jobs[b].promise, s.jobs[a].hope+s.jobs[a].promise)
	})
	for _, id := range waiting {
		before := s.score.worth
		s.insertWithDependents(id)
		if s.promise(&s.jobs[id]) > 0 && s.score.worth < before {
			s.lift(id) // its dependents did not make up for it
			s.shed()
		}
	}
}

// insertWithDependents inserts a job, and then those that waited for it.
func (s *search) insertWithDependents(id int32) {
	j := &s.jobs[id]
	if j.fixed || s.bookings[id].placed() || !s.insert(id, insertion{}) {
		return
	}
	for _, next := range j.dependents {
		s.insertWithDependents(next)
	}
}
