package diagnose

import (
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// maxSplits bounds the further passes over the workers that one search may take, two to a split.
const maxSplits = 32

// search looks for a crew that one round could have formed.
//
// A solver judges each worker at its first chance, which is its best. But a
// crew is formed when its last member comes, and by then the others may have
// moved on, left or run out of time. So a crew is judged again at that round, and if
// it has got worse, the rounds before that one and the rest are searched apart.
type search struct {
	*inquiry
	trip   func(w *model.Worker, rounds cover.Span) trip
	enough model.Money
	splits int
	best   cover.Result
}

// together gives the cheapest crew among the workers in the pool, or any that costs at most enough.
func (q *inquiry) together(trip func(*model.Worker, cover.Span) trip, enough model.Money) cover.Result {
	s := search{inquiry: q, trip: trip, enough: enough, best: cover.Result{Exact: true}}
	s.within(q.life)
	return s.best
}

// within searches some rounds.
func (s *search) within(rounds cover.Span) {
	s.load(s.pool, rounds)
	c := s.solver.Within(s.enough)
	s.best.Exact = s.best.Exact && c.Exact
	if c.Crew == nil || s.best.Crew != nil && c.Cost >= s.best.Cost {
		return
	}
	first, last := model.Never, model.Always
	members := make([]*model.Worker, len(c.Crew))
	for i, m := range c.Crew {
		chance := s.trip(m.Worker, rounds).firstRound
		members[i], first, last = m.Worker, min(first, chance), max(last, chance)
	}
	then := c
	if first < last {
		s.load(members, cover.Span{From: last, To: last})
		then = s.solver.Within(s.enough)
	}
	if then.Crew != nil && (s.best.Crew == nil || then.Cost < s.best.Cost) {
		s.best.Crew, s.best.Cost = then.Crew, then.Cost
	}
	if then.Crew != nil && then.Cost <= c.Cost {
		return
	}
	s.splits++
	for _, part := range []cover.Span{{From: rounds.From, To: last - 1}, {From: last, To: rounds.To}} {
		if s.splits > maxSplits || affordable(s.best, s.enough) {
			s.best.Exact = false
			return
		}
		s.within(part)
	}
}

func (s *search) load(workers []*model.Worker, rounds cover.Span) {
	s.solver.Reset(s.task)
	for _, w := range workers {
		if trip := s.trip(w, rounds); trip.obstacle == timeline.None {
			s.solver.Add(trip.Candidate)
		}
	}
}
