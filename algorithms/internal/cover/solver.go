// Package cover is for algorithms that weigh workers one at a time, by pay alone. A Crew grows a member
// at a time, as in the papers. A Solver gathers candidates and puts them to package crews, which has the search.
package cover

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Span is the instants from From to To, inclusive.
type Span struct{ From, To model.Time }

var everything = Span{model.Always, model.Never}

// Meet gives the instants that two spans share.
func (a Span) Meet(b Span) Span { return Span{max(a.From, b.From), min(a.To, b.To)} }

// Empty reports whether the span has no instant.
func (a Span) Empty() bool { return a.From > a.To }

// Candidate is a worker who could join the crew.
type Candidate struct {
	Worker *model.Worker
	Cost   model.Money // of coming, at least 0; the fees are the worker's own
	Start  Span        // a crew's members must share an instant of it; to ignore time, leave it zero in all
}

// Result is a crew, or the lack of one.
type Result struct {
	Crew  []model.Member // by worker id; nil if none was found
	Cost  model.Money    // the members' costs and fees
	Exact bool           // no crew is cheaper; with no Crew, there is none at all
}

// Solver finds one task's cheapest crew, whatever the budget. Reset it, Add the candidates, and call Cheapest.
// The answer does not depend on their order. The zero Solver is ready for Reset; it is not safe for concurrent use.
type Solver struct {
	task       *model.Task
	candidates []Candidate
	leastPay   model.Money // of the one candidate that is kept for a crew of one

	posed  crews.Task
	finder crews.Finder
	offers []crews.Offer
}

const (
	// A task of more than crews.ExactNeeds gets largeSteps of the heuristic, and then proofMoves to prove its crew the cheapest.
	largeSteps, proofMoves = 60, 200_000
	// Amounts are multiplied by memberScale, and each member adds one, so that of equal crews the smallest is the cheapest.
	memberScale = 16
)

// Reset forgets the candidates, and starts on a task.
func (s *Solver) Reset(t *model.Task) { s.task, s.candidates = t, s.candidates[:0] }

// Add offers a candidate, each worker at most once. It passes over one who has none of the task's skills.
func (s *Solver) Add(c Candidate) {
	needs, fees := c.Worker.Covers(s.task)
	switch pay := c.Cost + fees; {
	case len(s.task.Needs) > 1 && s.task.MaxCrew > 1:
		if needs > 0 {
			s.candidates = append(s.candidates, c)
		}
	case needs < len(s.task.Needs):
	case len(s.candidates) == 0 || pay < s.leastPay || pay == s.leastPay && c.Worker.ID < s.candidates[0].Worker.ID:
		s.candidates, s.leastPay = append(s.candidates[:0], c), pay
	}
}

// Cheapest gives the cheapest crew, and of equals one with the fewest members.
func (s *Solver) Cheapest() Result {
	s.pose()
	return s.search(largeSteps, proofMoves)
}

// Within is Cheapest for callers who only ask whether some crew costs at most
// enough: it may stop at the first such crew.
func (s *Solver) Within(enough model.Money) Result {
	if len(s.candidates) == 0 {
		return Result{Exact: true}
	}
	s.pose()
	if r := s.search(0, 0); r.Exact || s.posed.Exact() || r.Crew != nil && r.Cost <= enough {
		return r
	}
	return s.search(largeSteps, proofMoves)
}

func (s *Solver) pose() {
	slices.SortFunc(s.candidates, func(a, b Candidate) int {
		if a.Cost != b.Cost {
			return cmp.Compare(a.Cost, b.Cost)
		}
		return strings.Compare(a.Worker.ID, b.Worker.ID)
	})
	posed := crews.TaskOf(s.task)
	posed.Budget = math.Inf(1)
	posed.Reuse(&s.posed)
	for i, c := range s.candidates {
		s.offers = posed.Offers(s.offers[:0], c.Worker)
		for k := range s.offers {
			s.offers[k].Fee *= memberScale
		}
		cost := float64(float64(c.Cost)*memberScale) + 1
		posed.Add(crews.Candidate{Cost: cost, Pay: cost, Earliest: c.Start.From, Latest: c.Start.To, Worker: int32(i)}, s.offers)
	}
	s.posed = posed
}

func (s *Solver) search(steps, moves int) Result {
	s.finder.Steps, s.finder.ProofMoves = steps, moves
	a := s.finder.Cheapest(&s.posed, nil, math.Inf(1))
	r := Result{Exact: a.Lower >= a.Cost}
	if a.Crew == nil {
		return r
	}
	worker := func(number int32) *model.Worker { return s.candidates[number].Worker }
	// A skill that several members offer at one fee goes to the one whose own skills come first in the task.
	slices.SortFunc(a.Crew, func(x, y crews.Candidate) int {
		return cmp.Or(s.posed.FirstSkill(&x)-s.posed.FirstSkill(&y), strings.Compare(worker(x.Worker).ID, worker(y.Worker).ID))
	})
	r.Crew = s.posed.Members(s.task, a.Crew, worker)
	for i, m := range r.Crew {
		r.Cost += s.candidates[a.Crew[i].Worker].Cost + m.Fees(s.task)
	}
	return r
}
