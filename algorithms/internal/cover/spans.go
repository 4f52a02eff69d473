package cover

import "github.com/muster-dispatch/muster/algorithms/model"

// maxSolves bounds the search for members whose spans meet. Most take one solve.
const maxSolves = 64

// Span is the instants from From to To, inclusive.
type Span struct{ From, To model.Time }

var everything = Span{model.Always, model.Never}

// Meet gives the instants that two spans share.
func (a Span) Meet(b Span) Span { return Span{max(a.From, b.From), min(a.To, b.To)} }

// Empty reports whether the span has no instant.
func (a Span) Empty() bool { return a.From > a.To }

// box is a span of starts and a span of presence.
type box [2]Span

func (b box) meet(c *candidate) box { return box{b[0].Meet(c.Start), b[1].Meet(c.Present)} }

// search improves best with the crews whose shared instants lie within a box.
// It covers the task as if spans did not matter. If one member's span then ends
// before another's begins, it splits the box there: neither half admits both.
func (s *Solver) search(within box, enough model.Money, best *Result) {
	if s.solves++; s.solves > maxSolves || best.Crew != nil && best.Cost <= enough {
		best.Exact = false
		return
	}
	s.pool = s.pool[:0]
	for i := range s.candidates {
		if b := within.meet(&s.candidates[i]); !b[0].Empty() && !b[1].Empty() {
			s.pool = append(s.pool, &s.candidates[i])
		}
	}
	c := s.solve(enough)
	best.Exact = best.Exact && c.exact
	if c.seats == nil || best.Crew != nil && (c.cost > best.Cost || c.cost == best.Cost && len(c.seats) >= len(best.Crew)) {
		return
	}
	shared := within
	for _, seat := range c.seats {
		shared = shared.meet(seat.candidate)
	}
	for axis, span := range shared {
		if span.Empty() {
			early, late := within, within
			middle := span.To + (span.From-span.To)/2
			early[axis].To, late[axis].From = middle, middle+1
			s.search(late, enough, best)
			s.search(early, enough, best)
			return
		}
	}
	best.Crew, best.Cost = s.members(c.seats), c.cost
}
