// Package crews is the one search for a task's cheapest crew, given what each candidate costs. It serves
// best, the merge, explanations and online-exact. Workers may also have prices, which are added to their costs.
//
// Up to ExactNeeds needs the answer is exact: a dynamic programme over subsets
// of the needs solves a relaxation, and where its crew breaks a rule, a branch
// and bound that it guides takes over. Larger tasks get a Lagrangian heuristic,
// and on request a branch and bound of their own. Either way the answer comes with a proved lower bound.
//
// Amounts are whole millionths held in a float64, where +Inf can stand for a
// worker who is not to be had. A Task may be read from several goroutines; each
// needs its own Finder.
package crews

import (
	"math"
	"math/bits"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// ExactNeeds is the most needs for which the search is exact.
const ExactNeeds = 12

var inf = math.Inf(1)

// Task is what a crew must cover, and who could be in it. Its distinct skills are numbered from 0.
type Task struct {
	Candidates []Candidate
	Budget     float64
	Skills     []model.Skill // by number; none if anyone will do

	demand  []int // how many members must supply each skill
	needs   int   // the sum of demand
	maxCrew int
	offers  []Offer
	fees    bool // some offer has a fee
	fans    bool // some candidate costs less than nothing

	// In a set of needs, a skill has a run of demand bits, filled from the bottom.
	runs []uint16
}

// Offer is a skill that a candidate can supply.
type Offer struct {
	Skill int
	Fee   float64
}

// Candidate is one way for a worker to join a crew. A worker may have several.
type Candidate struct {
	Cost             float64 // what joining takes from the utility, fees aside
	Pay              float64 // what it takes from the budget, fees aside
	Earliest, Latest model.Time
	Worker           int32 // an index into the prices
	Tag              int32 // the caller's own

	firstOffer int32
	offers     uint16
	skills     uint16 // the lowest bit of each skill's run
}

// Crew is the members of a crew. Each skill goes to those who ask least for it.
type Crew []Candidate

// Has reports whether a worker is a member.
func (c Crew) Has(worker int32) bool {
	for i := range c {
		if c[i].Worker == worker {
			return true
		}
	}
	return false
}

// NewTask starts a task with no candidates. It must have at least one skill.
func NewTask(demand []int, maxCrew int, budget float64) Task {
	t := Task{Budget: budget, demand: demand, maxCrew: maxCrew}
	for _, d := range demand {
		t.needs += d
	}
	if t.Exact() {
		t.runs = make([]uint16, len(demand))
		shift := 0
		for s, d := range demand {
			t.runs[s] = (1<<d - 1) << shift
			shift += d
		}
	}
	return t
}

// Exact reports whether the task is small enough for the exact search.
func (t *Task) Exact() bool { return t.needs <= ExactNeeds }

// Needs counts the task's needs, repeats included.
func (t *Task) Needs() int { return t.needs }

// MostRepeated is the most members that any one skill needs.
func (t *Task) MostRepeated() int { return slices.Max(t.demand) }

// Single reports whether the task is for one worker.
func (t *Task) Single() bool { return t.needs == 1 && t.maxCrew == 1 }

// Alone gives the cost of a candidate who does a task of one need alone, or +Inf if that breaks a rule.
func (t *Task) Alone(c *Candidate) float64 {
	var fee float64
	if t.fees && c.offers > 0 {
		fee = t.offers[c.firstOffer].Fee
	}
	if c.offers == 0 || c.Pay+fee > t.Budget {
		return inf
	}
	return c.Cost + fee
}

// Reuse makes a task that has no candidates yet write them over those of another.
func (t *Task) Reuse(old *Task) { t.Candidates, t.offers = old.Candidates[:0], old.offers[:0] }

// Grow makes room for about so many more candidates.
func (t *Task) Grow(n int) {
	t.Candidates, t.offers = slices.Grow(t.Candidates, n), slices.Grow(t.offers, 2*n)
}

// Clone copies a task, into no more memory than it needs.
func (t *Task) Clone() Task {
	c := *t
	c.Candidates, c.offers = slices.Clone(t.Candidates), slices.Clone(t.offers)
	return c
}

// Add lists a candidate with its offers, which are for distinct skills.
func (t *Task) Add(c Candidate, offers []Offer) {
	c.firstOffer, c.offers, c.skills = int32(len(t.offers)), uint16(len(offers)), 0
	for _, o := range offers {
		t.fees = t.fees || o.Fee != 0
		if t.Exact() {
			c.skills |= t.lowBit(o.Skill)
		}
	}
	t.offers = append(t.offers, offers...)
	t.List(c)
}

// Restart makes this a copy of another task with no candidates, to List some of that one's at other costs and times.
func (t *Task) Restart(from *Task) {
	room := t.Candidates[:0]
	*t = *from
	t.Candidates, t.fans = room, false
}

// List lists a candidate that Add has already given its offers.
func (t *Task) List(c Candidate) {
	t.Candidates, t.fans = append(t.Candidates, c), t.fans || c.Cost < 0
}

// FirstSkill is the lowest of the skills that a candidate offers.
func (t *Task) FirstSkill(c *Candidate) int {
	first := len(t.demand)
	for _, o := range t.offersOf(c) {
		first = min(first, o.Skill)
	}
	return first
}

func (t *Task) offersOf(c *Candidate) []Offer {
	return t.offers[c.firstOffer : c.firstOffer+int32(c.offers)]
}

func (t *Task) skillBits(c *Candidate) (skills uint64) {
	for _, o := range t.offersOf(c) {
		skills |= skillBit(o.Skill)
	}
	return skills
}

func (t *Task) lowBit(skill int) uint16 { return t.runs[skill] & -t.runs[skill] }

func (t *Task) repeats() bool { return t.needs > len(t.demand) }

func (t *Task) all() uint16 { return 1<<t.needs - 1 }

// without gives the needs that are left once one member has supplied a part.
func (t *Task) without(open, part uint16) uint16 {
	if !t.repeats() {
		return open &^ part
	}
	for _, run := range t.runs {
		if left := open & run; part&run != 0 && left != 0 {
			open &^= 1 << (bits.Len16(left) - 1)
		}
	}
	return open
}

// Unique gives those of a member's skills that no other member has. A
// substitute must have them all; see Supplies.
func (c Crew) Unique(member int) uint16 {
	skills := c[member].skills
	for i := range c {
		if i != member {
			skills &^= c[i].skills
		}
	}
	return skills
}

// Supplies reports whether a candidate has the skills that Unique gave.
func (c *Candidate) Supplies(skills uint16) bool { return skills&^c.skills == 0 }

// split gives each member's skills, in a crew that covers the task.
func (t *Task) split(crew Crew) [][]int {
	type ask struct {
		Offer
		member int
	}
	bids := make([]ask, 0, 16)
	for m := range crew {
		for _, o := range t.offersOf(&crew[m]) {
			bids = append(bids, ask{o, m})
		}
	}
	if t.fees {
		slices.SortStableFunc(bids, func(a, b ask) int { return compare(a.Fee, b.Fee) })
	}
	open, skills := slices.Clone(t.demand), make([][]int, len(crew))
	for _, b := range bids {
		if open[b.Skill] > 0 {
			open[b.Skill]--
			skills[b.member] = append(skills[b.member], b.Skill)
		}
	}
	return skills
}

// compare is cmp.Compare without its care for NaN.
func compare(a, b float64) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return 0
}
