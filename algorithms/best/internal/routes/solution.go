package routes

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// solution is a route for each worker and a booking for each job.
type solution struct {
	routes   []route
	bookings []booking
}

// booking is a job's place in a solution.
type booking struct {
	crew             []int32 // its workers; empty if it has no place
	earliest, latest model.Time
	fees             model.Money
	gain             float64 // its utility before travel
}

func (b *booking) placed() bool { return len(b.crew) > 0 }

func (b *booking) copyFrom(from *booking) {
	crew := append(b.crew[:0], from.crew...) //nolint:gocritic // reuses the memory
	*b = *from
	b.crew = crew
}

// clone copies a solution into two blocks of memory, with a little room for each part to grow.
func (s *solution) clone() *solution {
	c := &solution{slices.Clone(s.routes), slices.Clone(s.bookings)}
	visits, seats := 0, 0
	for i := range c.routes {
		visits += len(c.routes[i].Visits) + 1
	}
	for i := range c.bookings {
		seats += len(c.bookings[i].crew) + 1
	}
	visitRoom, seatRoom := make([]visit, visits), make([]int32, seats)
	for i := range c.routes {
		c.routes[i].Visits, visitRoom = carve(visitRoom, c.routes[i].Visits)
	}
	for i := range c.bookings {
		c.bookings[i].crew, seatRoom = carve(seatRoom, c.bookings[i].crew)
	}
	return c
}

func carve[T any](room, from []T) (part, rest []T) {
	n := copy(room, from)
	return room[: n : n+1], room[n+1:]
}

// start is when a placed job starts.
func (s *solution) start(id int32) model.Time {
	r := &s.routes[s.bookings[id].crew[0]]
	return r.Visits[r.find(id)].Start
}

// set is a set of small integers that lists its members in the order in which they came.
type set struct {
	has  []bool
	list []int32
}

func newSet(size int) set { return set{has: make([]bool, size)} }

func (s *set) add(id int32) {
	if !s.has[id] {
		s.has[id], s.list = true, append(s.list, id)
	}
}

func (s *set) clear() {
	for _, id := range s.list {
		s.has[id] = false
	}
	s.list = s.list[:0]
}

// changes names the parts in which two solutions may differ, so that making them equal costs only those.
type changes struct{ workers, jobs set }

func (p *problem) newChanges() changes { return changes{newSet(len(p.workers)), newSet(len(p.jobs))} }

func (c *changes) add(more *changes) {
	for _, id := range more.workers.list {
		c.workers.add(id)
	}
	for _, id := range more.jobs.list {
		c.jobs.add(id)
	}
}

// apply copies the changed parts, and forgets them.
func (c *changes) apply(to, from *solution) {
	for _, id := range c.workers.list {
		to.routes[id].copyFrom(&from.routes[id])
	}
	for _, id := range c.jobs.list {
		to.bookings[id].copyFrom(&from.bookings[id])
	}
	c.clear()
}

func (c *changes) clear() {
	c.workers.clear()
	c.jobs.clear()
}
