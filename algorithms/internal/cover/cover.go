// Package cover finds the cheapest crew for one task: weighted set cover, with
// a fee for each skill, a limit on the crew's size, and repeated skills that
// need distinct members.
//
// Reset a Solver for a task, Add the candidates in any order, and call Cheapest.
// The answer does not depend on that order. A Solver keeps its memory from task
// to task, and is not safe for concurrent use.
package cover

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// ExactSkills is the most skills for which the subset programme always runs to
// its end. A task with more gets maxSteps of it, which is enough when workers
// each have few of the task's skills, and after that a greedy cover.
const ExactSkills = 12

// Candidate is a worker who could join the crew.
type Candidate struct {
	Worker *model.Worker
	Cost   model.Money // of coming, at least 0; the fees are the worker's own

	// A crew's members must share an instant of Start, and an instant of Present.
	// To ignore either, leave it zero in every candidate.
	Start, Present Span
}

// Result is a crew, or the lack of one.
type Result struct {
	Crew  []model.Member // by worker id; nil if none was found
	Cost  model.Money    // the members' costs and fees
	Exact bool           // no crew is cheaper; with no Crew, there is none at all
}

// Solver holds one task's candidates. The zero Solver is ready for Reset.
type Solver struct {
	task       *model.Task
	skills     []skill
	candidates []candidate
	offers     []offer

	pool      []*candidate // those that the present branch of the search allows
	solves    int
	shortlist shortlist
	programme programme
	squeeze   squeeze
}

// skill is one of the task's distinct skills.
type skill struct {
	name    model.Skill
	count   int // members who must have it
	holders int // in the pool
}

type candidate struct {
	Candidate
	offers []offer
}

// offer is one of the task's skills that a candidate has.
type offer struct {
	skill int
	fee   model.Money
}

// Reset forgets the candidates, and starts on a task.
func (s *Solver) Reset(t *model.Task) {
	s.task, s.skills, s.candidates, s.offers = t, s.skills[:0], s.candidates[:0], s.offers[:0]
	for _, need := range t.Needs {
		if i := s.index(need.Skill); i >= 0 {
			s.skills[i].count++
		} else {
			s.skills = append(s.skills, skill{name: need.Skill, count: 1})
		}
	}
}

func (s *Solver) index(name model.Skill) int {
	for i := range s.skills {
		if s.skills[i].name == name {
			return i
		}
	}
	return -1
}

// Add offers a candidate, each worker at most once. It passes over one who has none of the task's skills.
func (s *Solver) Add(c Candidate) {
	first := len(s.offers)
	for _, a := range c.Worker.Skills {
		if i := s.index(a.Skill); i >= 0 {
			s.offers = append(s.offers, offer{i, a.Fee})
		}
	}
	added := candidate{c, s.offers[first:]}
	switch {
	case !s.solo() && len(added.offers) > 0:
		s.candidates = append(s.candidates, added)
	case s.solo() && len(added.offers) == len(s.task.Needs) && (len(s.candidates) == 0 || added.undercuts(&s.candidates[0])):
		s.candidates = append(s.candidates[:0], added)
	default:
		s.offers = s.offers[:first]
	}
}

// solo reports whether the crew has one member, so that only the cheapest candidate need be kept.
func (s *Solver) solo() bool { return len(s.task.Needs) <= 1 || s.task.MaxCrew == 1 }

func (c *candidate) undercuts(d *candidate) bool {
	mine, theirs := c.price(), d.price()
	return mine < theirs || mine == theirs && c.Worker.ID < d.Worker.ID
}

// price is the candidate's pay for all that it offers.
func (c *candidate) price() model.Money {
	pay := c.Cost
	for _, o := range c.offers {
		pay += o.fee
	}
	return pay
}

// Cheapest gives the cheapest crew, and of equals one with the fewest members.
func (s *Solver) Cheapest() Result { return s.Within(-1) }

// Within is Cheapest for callers who only ask whether some crew costs at most
// enough: it may stop at the first such crew.
func (s *Solver) Within(enough model.Money) Result {
	if s.solo() {
		return s.only()
	}
	best := Result{Exact: true}
	s.solves = 0
	s.search(box{everything, everything}, enough, &best)
	slices.SortFunc(best.Crew, func(a, b model.Member) int { return strings.Compare(a.Worker.ID, b.Worker.ID) })
	return best
}

func (s *Solver) only() Result {
	if len(s.candidates) == 0 {
		return Result{Exact: true}
	}
	c := &s.candidates[0]
	member := model.Member{Worker: c.Worker, Needs: NewGap(s.task).Fill(c.Worker)}
	return Result{[]model.Member{member}, c.price(), true}
}

// seat is a candidate with the skills given to it.
type seat struct {
	*candidate
	skills []int
}

// cover is a crew drawn from the pool, whatever its members' spans.
type cover struct {
	seats []seat
	cost  model.Money
	exact bool
}

func (s *Solver) solve(enough model.Money) cover {
	for i := range s.skills {
		s.skills[i].holders = 0
	}
	for _, c := range s.pool {
		for _, o := range c.offers {
			s.skills[o.skill].holders++
		}
	}
	if slices.ContainsFunc(s.skills, func(k skill) bool { return k.holders < k.count || k.count > s.task.MaxCrew }) {
		return cover{exact: true}
	}
	if enough >= 0 {
		if c := s.greedy(); c.seats != nil && c.cost <= enough {
			return c
		}
		if c := s.squeezed(); c.exact || c.seats != nil && c.cost <= enough {
			return c
		}
	}
	if c := s.exact(); c.exact {
		return c
	}
	return s.greedy()
}

// members turns seats into a crew: each use of a skill becomes one of the task's needs.
func (s *Solver) members(seats []seat) []model.Member {
	gap := NewGap(s.task)
	crew := make([]model.Member, len(seats))
	for i, seat := range seats {
		crew[i].Worker = seat.Worker
		for _, k := range seat.skills {
			crew[i].Needs = append(crew[i].Needs, gap.close(s.skills[k].name))
		}
		slices.Sort(crew[i].Needs)
	}
	return crew
}
