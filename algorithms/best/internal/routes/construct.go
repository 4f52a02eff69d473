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
		s.insertWithDependents(id)
	}
}

// insertWithDependents inserts a job, and then those that waited for it. It takes them all out again if they are not worth it together.
func (s *search) insertWithDependents(id int32) {
	j, before := &s.jobs[id], s.score.worth
	if j.fixed || s.bookings[id].placed() || !s.insert(id, insertion{}) {
		return
	}
	for _, next := range j.dependents {
		s.insertWithDependents(next)
	}
	if j.promise > 0 && s.score.worth < before && !s.waiving {
		s.lift(id)
		s.shed()
	}
}
