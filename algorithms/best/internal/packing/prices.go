package packing

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
)

// pricing is the state of the Lagrangian relaxation. In place of the rule that
// a worker joins one crew, each worker has a price; in place of the rule that a
// task needs its prerequisite, the task pays it a toll. Then every task chooses
// alone, and the prices plus the values of the gainful choices bound the
// optimum, whatever the prices are. Subgradient steps lower that bound.
type pricing struct {
	steps  int
	scale  float64   // a typical task's utility
	wanted []float64 // by worker: how many tasks choose it at this step
	excess []float64 // by worker: a running mean of wanted, less one
	takes  []float32 // by task: taken, at this step
	chosen []float64 // by task: a running mean of whether it is worth its crew
	income []float64 // by task: the tolls that it gets, less those that it pays
	tolls  []toll
	unseen float64 // a bound on what the tasks with no listed crew could add
}

type toll struct {
	first, then    int32
	amount, excess float64
}

// chooseFirst finds each task's first choice, and sets aside the tasks that have none.
func (s *Solver) chooseFirst() {
	s.each(func(f *crews.Finder, i int32) {
		f.Steps = s.steps
		s.choose(f, i, s.full(i), s.limit(i))
	})
	const possible, unlikely, impossible = 0, 1, 2
	outlook := make([]uint8, len(s.tasks))
	s.alive = slices.DeleteFunc(s.alive, func(i int32) bool {
		t, c := &s.tasks[i], &s.choices[i]
		most := max(c.most, t.Budget-t.Floor)
		if len(c.crew) == 0 {
			s.doubtful[i] = c.most > t.Budget-s.limit(i)
			if outlook[i] = unlikely; most == -inf {
				outlook[i] = impossible
			}
		}
		for _, first := range t.After {
			outlook[i] = max(outlook[i], outlook[first])
		}
		if outlook[i] == unlikely {
			s.unseen += max(0, most)
		}
		return outlook[i] != possible
	})
	s.recordBounds()
}

func (s *Solver) choose(f *crews.Finder, i int32, t *crews.Task, limit float64) {
	a, c := f.Cheapest(t, s.prices, limit), &s.choices[i]
	c.crew, c.value, c.most = append(c.crew[:0], a.Crew...), t.Budget-a.Cost, t.Budget-a.Lower
}

func (s *Solver) incomeOf(i int32) float64 {
	if s.income == nil {
		return 0
	}
	return s.income[i]
}

// Tighten lowers the bound by looking beyond the lists. For each task whose
// floor leaves room for a better choice, beyond gives a new floor: the least cost
// at the given prices, if below limit, of any crew at all. It is called from several
// goroutines. Those floors hold at these prices only, so nothing may follow Tighten but reading the results.
func (s *Solver) Tighten(beyond func(task int, prices []float64, limit float64) float64) {
	s.each(func(f *crews.Finder, i int32) {
		s.chooseFromAll(f, i)
		if t, limit := &s.tasks[i], min(s.reach(i), s.tasks[i].Budget-s.choices[i].most); t.Floor < limit {
			t.Floor = beyond(int(i), s.prices, limit)
		}
	})
	s.recordBounds()
}

// recordBounds sums the bounds, after every task has chosen from its full list.
func (s *Solver) recordBounds() {
	var ideal float64
	for _, p := range s.prices {
		ideal += p
	}
	bound := ideal + s.unseen
	for _, i := range s.alive {
		t, most := &s.tasks[i], s.choices[i].most
		ideal += max(0, most+s.incomeOf(i))
		bound += max(0, max(most, t.Budget-t.Floor)+s.incomeOf(i))
	}
	s.ideal, s.bound = min(s.ideal, ideal), min(s.bound, bound)
}

// The subgradient's schedule. Prices soon make a shortlist stale, so stages are many and short.
const (
	usualStages, leastStages = 20, 6
	stageSteps               = 4
	tiedSteps                = 12 // where there are tolls, which take long to pass down a chain
	leastSteps               = 2  // in a stage, whatever they cost

	travel  = 2.2 // about how far a price can move in all, in typical utilities of a task
	slowing = 3.5 // over the number of stages: the share by which each slows the pace

	pricingFew = 4  // candidates shortlisted for each skill,
	longFew    = 16 // from a longer list of so many for each member who must have it,
	longEvery  = 5  // which is drawn up again after so many stages

	deflection = 0.5  // the weight of the newest subgradient in a step
	mostExcess = 3    // so that a worker whom hundreds want does not price itself out
	averaging  = 0.05 // the least weight of the newest step in chosen
)

// price runs the subgradient steps in stages, each on shortlists drawn up at its
// start. The full lists then give the bound, and the prices a new assignment.
func (s *Solver) price() {
	stages, steps := max(leastStages, math.Ceil(usualStages*math.Sqrt(s.search.effort)*s.care())), stageSteps
	if s.tied {
		steps = tiedSteps
	}
	pace := travel * s.scale * slowing / stages / float64(steps)
	long := make([]crews.Task, len(s.tasks))
	for stage := range int(stages) {
		s.each(func(f *crews.Finder, i int32) {
			if t := s.full(i); stage%longEvery == 0 {
				f.Shortlist(&long[i], t, s.prices, longFew*t.MostRepeated())
			}
			f.Shortlist(&s.short[i], &long[i], s.prices, pricingFew)
		})
		until := s.work() + s.search.budget(pricingWork/stages, len(s.alive))
		for step := 0; step < steps && (step < leastSteps || s.work() < until); step++ {
			s.step(pace)
			s.each(func(f *crews.Finder, i int32) { s.choose(f, i, s.shortlisted(i), s.reach(i)) })
		}
		pace *= 1 - slowing/stages
	}
	s.each(s.chooseFromAll)
	s.recordBounds()
	if s.goodEnough() {
		return
	}
	s.save(&s.search.best)
	if s.buildPriced(); s.total < s.search.best.total {
		s.restore(&s.search.best)
	}
}

// reach is the priced cost up to which a task's choice matters.
func (s *Solver) reach(i int32) float64 { return s.tasks[i].Budget + s.incomeOf(i) + 1 }

func (s *Solver) chooseFromAll(f *crews.Finder, i int32) {
	f.Steps = s.steps
	s.choose(f, i, s.full(i), s.reach(i))
}

func (s *Solver) startPricing() {
	workers, tasks := len(s.prices), len(s.tasks)
	s.wanted, s.excess, s.search.asked = make([]float64, workers), make([]float64, workers), make([]float64, workers)
	s.takes = make([]float32, tasks)
	s.chosen, s.income, s.short = make([]float64, tasks), make([]float64, tasks), make([]crews.Task, tasks)
	for _, i := range s.alive {
		s.chosen[i] = s.taken(i)
	}
	s.scale = max(1, s.ideal/float64(len(s.alive)))
	for _, i := range s.alive {
		for _, first := range s.tasks[i].After {
			s.tolls = append(s.tolls, toll{first: first, then: i})
		}
	}
}

// taken is 1 if a task is worth its choice, and 0 if not.
func (s *Solver) taken(i int32) float64 {
	if s.choices[i].value+s.income[i] > 0 {
		return 1
	}
	return 0
}

// step raises the price of the workers whom several tasks choose and lowers that of those whom none does; and tolls likewise.
func (s *Solver) step(size float64) {
	s.pricing.steps++
	clear(s.wanted)
	weight := max(averaging, 1/float64(s.pricing.steps))
	for _, i := range s.alive {
		taken := s.taken(i)
		s.takes[i] = float32(taken)
		s.chosen[i] += float64(weight * (taken - s.chosen[i]))
		for k := range s.choices[i].crew {
			s.wanted[s.choices[i].crew[k].Worker] += taken
		}
	}
	for w, wanted := range s.wanted {
		s.excess[w] += float64(deflection * (min(wanted-1, mostExcess) - s.excess[w]))
		s.prices[w] = max(0, s.prices[w]+math.Round(size*s.excess[w]))
	}
	s.finder.Work += int64(len(s.wanted) + len(s.tolls))
	for k := range s.tolls {
		t := &s.tolls[k]
		t.excess += float64(deflection * (float64(s.takes[t.then]-s.takes[t.first]) - t.excess))
		t.amount = max(0, t.amount+math.Round(size*t.excess))
	}
	if s.tied {
		clear(s.income)
		for _, t := range s.tolls {
			s.income[t.first] += t.amount
			s.income[t.then] -= t.amount
		}
	}
}
