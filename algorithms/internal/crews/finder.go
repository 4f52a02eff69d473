package crews

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Finder searches for crews. It holds scratch space, so it is not safe for
// concurrent use. The zero Finder is ready.
type Finder struct {
	// Steps is how many Lagrangian steps a task beyond ExactNeeds gets; 0 is one greedy pass.
	Steps int
	// ProofMoves is how many moves of a branch and bound such a task then gets, to prove its crew the cheapest.
	ProofMoves int
	// Hasty is for a caller who wants a good crew in microseconds, and will ask again.
	Hasty bool
	// Work grows by about one for each candidate or subset looked at.
	Work int64

	task   *Task
	prices []float64
	crew   Crew
	fees   []float64

	table  table
	branch branching
	large  multipliers
	proof  proof
	ranks  []rank
}

// Answer is the outcome of a search.
type Answer struct {
	Crew  Crew    // nil if none was found below the limit; good until the Finder's next search
	Cost  float64 // the crew's, with prices; +Inf if there is none
	Lower float64 // no crew costs less; at most the limit
}

// Cheapest looks for the crew that keeps the task's rules at the least cost
// plus prices, if that is below limit. Prices are never negative; nil is none.
func (f *Finder) Cheapest(t *Task, prices []float64, limit float64) Answer {
	f.task, f.prices = t, prices
	f.Work += int64(len(t.Candidates)) + 1
	switch {
	case f.Hasty && t.needs > HastyNeeds:
		return f.cheapestHasty(limit)
	case !t.Exact():
		return f.prove(f.cheapestLarge(limit, f.Steps), limit)
	case t.Single():
		return f.cheapestSingle(limit)
	}
	relaxed := f.relax(limit)
	if relaxed >= limit {
		return Answer{nil, inf, limit}
	}
	if !t.repeats() {
		if cost := f.priced(f.relaxedCrew()); cost <= relaxed {
			return Answer{f.crew, cost, cost}
		}
	}
	return f.branchAndBound(relaxed, limit)
}

func (f *Finder) price(worker int32) float64 {
	if uint(worker) < uint(len(f.prices)) {
		return f.prices[worker]
	}
	return 0
}

func (f *Finder) costOf(c *Candidate) float64 { return c.Cost + f.price(c.Worker) }

func (f *Finder) cheapestSingle(limit float64) Answer {
	t, best := f.task, -1
	for i := range t.Candidates {
		c := &t.Candidates[i]
		if cost := t.Alone(c) + f.price(c.Worker); cost < limit {
			best, limit = i, cost
		}
	}
	if best < 0 {
		return Answer{nil, inf, limit}
	}
	f.crew = append(f.crew[:0], t.Candidates[best])
	return Answer{f.crew, limit, limit}
}

func (f *Finder) priced(crew Crew) float64 {
	cost := f.Cost(f.task, crew)
	for i := range crew {
		cost += f.price(crew[i].Worker)
	}
	return cost
}

// Cost gives what a crew takes from the task's utility, or +Inf if it breaks a rule.
func (f *Finder) Cost(t *Task, crew Crew) float64 {
	cost, pay := f.tally(t, crew)
	if len(crew) > t.maxCrew || pay > t.Budget {
		return inf
	}
	return cost
}

// tally gives a crew's cost and pay, whatever its size and the budget: +Inf if
// it leaves a need open, has a worker twice or cannot start together.
func (f *Finder) tally(t *Task, crew Crew) (cost, pay float64) {
	f.Work += int64(len(crew))
	earliest, latest := model.Always, model.Never
	for i := range crew {
		c := &crew[i]
		if crew[:i].Has(c.Worker) {
			return inf, inf
		}
		cost, pay = cost+c.Cost, pay+c.Pay
		earliest, latest = max(earliest, c.Earliest), min(latest, c.Latest)
	}
	if earliest > latest {
		return inf, inf
	}
	fees := f.LeastFees(t, crew)
	return cost + fees, pay + fees
}

// LeastFees sums the lowest fees at which some candidates cover every need, or gives +Inf if they do not.
func (f *Finder) LeastFees(t *Task, crew Crew) (sum float64) {
	if t.Exact() && !t.fees {
		open := t.all()
		for i := range crew {
			open = t.without(open, crew[i].skills)
		}
		if open != 0 {
			return inf
		}
		return 0
	}
	// Each skill has a run of its lowest fees so far, in rising order.
	f.fees = filled(f.fees, t.needs, inf)
	for i := range crew {
		for _, o := range t.offersOf(&crew[i]) {
			first := t.firstNeed(o.Skill)
			for k, fee := first, o.Fee; k < first+t.demand[o.Skill]; k++ {
				if fee < f.fees[k] {
					f.fees[k], fee = fee, f.fees[k]
				}
			}
		}
	}
	f.Work += int64(t.needs)
	for _, fee := range f.fees {
		sum += fee
	}
	return sum
}

func (t *Task) firstNeed(skill int) (first int) {
	if !t.repeats() {
		return skill
	}
	for _, d := range t.demand[:skill] {
		first += d
	}
	return first
}

// filled gives n copies of a value, in s's memory if that is enough.
func filled[T any](s []T, n int, value T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = value
	}
	return s
}
