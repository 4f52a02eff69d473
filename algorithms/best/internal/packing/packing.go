// Package packing chooses crews for many tasks so that no worker is in two and
// the total utility is as great as it can find.
//
// It starts from each task's first choice and a greedy pass. If those are far
// apart, it prices the workers (prices.go), which bounds the optimum and shows
// which crews deserve them; builds from the prices (build.go); and searches with
// three moves: ejection chains (eject.go), augmenting paths (augment.go) and
// whole sets of prerequisites (sets.go). Where every task is for one worker, it
// finds the optimum outright (matching.go).
//
// Work is counted, never timed, and random numbers come from the caller's seed,
// so the result is the same on any machine. A Solver is not safe for concurrent use.
package packing

import (
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
)

var inf = math.Inf(1)

// Task is one task of a problem. Its utility is its budget less its crew's cost.
type Task struct {
	crews.Task
	// Floor is the least cost of a crew with a member who is not among the
	// candidates: +Inf if there is no such worker, and -Inf if nothing is known.
	Floor float64
	// After lists the tasks that must be assigned for this one to be. They come earlier in the problem.
	After []int32
}

// Solver holds a problem and the best assignment found so far.
type Solver struct {
	tasks      []Task
	dependents [][]int32
	alive      []int32 // the tasks that have a crew at some price, and whose prerequisites do
	tied       bool    // some task has a prerequisite
	assignment

	choices []choice
	prices  []float64
	ideal   float64 // the best bound so far over the candidates listed
	bound   float64 // and over all workers
	pricing

	short   []crews.Task // each task with its most promising candidates only
	search  search
	finder  *crews.Finder
	steps   int // of cover's heuristic, for a large task's most careful search
	rng     *rand.Rand
	spentBy atomic.Int64 // the work of the finders that each has used
}

// choice is the crew that a task would take at the prices, if it were alone.
type choice struct {
	crew  crews.Crew // empty if none is worth its price
	value float64    // budget less cost and prices; -Inf with no crew
	most  float64    // no listed crew has a greater value
}

var finders = sync.Pool{New: func() any { return new(crews.Finder) }}

// New gives each task, best first, the cheapest crew that is left. Candidates'
// workers are numbered below workers. Effort 1 is the usual budget of work.
func New(tasks []Task, workers int, effort float64, seed uint64) *Solver {
	s := &Solver{tasks: tasks, prices: make([]float64, workers), choices: make([]choice, len(tasks)), ideal: inf, bound: inf}
	s.init(len(tasks), workers)
	s.search.seed = seed
	s.steps = carefulSteps(tasks, effort)
	s.link()
	s.borrowFinder()
	defer s.returnFinder()

	s.chooseFirst()
	s.build(s.byValue(), s.full)
	return s
}

func (s *Solver) link() {
	s.alive = make([]int32, len(s.tasks))
	for i := range s.tasks {
		s.alive[i] = int32(i)
		for _, first := range s.tasks[i].After {
			if !s.tied {
				s.tied, s.dependents = true, make([][]int32, len(s.tasks))
			}
			s.dependents[first] = append(s.dependents[first], int32(i))
		}
	}
}

// carefulSteps shares a budget of steps among the large tasks.
func carefulSteps(tasks []Task, effort float64) int {
	const budget, most = 20e6, 900
	stepWork := 1
	for i := range tasks {
		if t := &tasks[i]; !t.Exact() {
			stepWork += len(t.Candidates) * t.Needs() / 4
		}
	}
	return int(effort * min(most, budget/float64(stepWork)))
}

func (s *Solver) borrowFinder() {
	s.finder = finders.Get().(*crews.Finder)
	s.finder.Work, s.finder.Steps = 0, 0
}

func (s *Solver) returnFinder() {
	finders.Put(s.finder)
	s.finder = nil
}

// each calls visit for every task that is alive, on all cores.
func (s *Solver) each(visit func(f *crews.Finder, i int32)) {
	parallel.For(len(s.alive), 128, func(from, to int) {
		f := finders.Get().(*crews.Finder)
		f.Work, f.Steps = 0, 0
		for _, i := range s.alive[from:to] {
			visit(f, i)
		}
		s.spentBy.Add(f.Work)
		finders.Put(f)
	})
}

// work is a running count, in units of about the time that it takes to look at one candidate.
func (s *Solver) work() int64 {
	return s.spentBy.Load() + s.finder.Work
}

func (s *Solver) full(i int32) *crews.Task        { return &s.tasks[i].Task }
func (s *Solver) shortlisted(i int32) *crews.Task { return &s.short[i] }

func (s *Solver) dependentsOf(i int32) []int32 {
	if !s.tied {
		return nil
	}
	return s.dependents[i]
}

// limit is the cost from which a task is not worth having. One that others wait for may be worth a loss.
func (s *Solver) limit(i int32) float64 {
	if len(s.dependentsOf(i)) > 0 {
		return inf
	}
	return s.tasks[i].Budget + 1
}

// Crew gives a task's crew, which is empty if it has none.
func (s *Solver) Crew(i int) crews.Crew { return s.crews[i] }

// FirstChoice is what a task would earn if it were alone. It holds until Improve.
func (s *Solver) FirstChoice(i int) float64 { return s.choices[i].value }

// Holds reports whether a worker is in a crew.
func (s *Solver) Holds(worker int32) bool { return s.holder[worker] != nobody }

// Total is the utility of the assignment.
func (s *Solver) Total() float64 { return s.total }

// Ideal is a utility that no assignment of the listed candidates exceeds.
func (s *Solver) Ideal() float64 { return s.ideal }

// Bound is a utility that no assignment exceeds, whoever its workers. It is +Inf if none is proved.
func (s *Solver) Bound() float64 { return s.bound }

// Doubtful reports whether a task that has no crew might yet find a gainful one among the listed workers who are left.
func (s *Solver) Doubtful(i int) bool { return s.doubtful[i] }

// leastToPrice is the effort below which prices would not have the steps to settle.
const leastToPrice = 0.1

// Margins gives, for each member of a task's crew, the utility that the task
// would lose without that worker, when the rest of the assignment stands.
func (s *Solver) Margins(task int) []float64 {
	s.borrowFinder()
	defer s.returnFinder()
	i, t, crew := int32(task), &s.tasks[task].Task, s.crews[task]
	margins := make([]float64, len(crew))
	for k := range crew {
		s.vacant[crew[k].Worker] = 0
	}
	for k := range crew {
		s.vacant[crew[k].Worker] = inf
		margins[k] = max(0, s.utility[i]-max(0, t.Budget-s.finder.Cheapest(t, s.vacant, t.Budget).Cost))
		s.vacant[crew[k].Worker] = 0
	}
	for k := range crew {
		s.vacant[crew[k].Worker] = inf
	}
	return margins
}

// Improve prices the workers and searches, until the assignment is within
// tolerance of the ideal, as a share of it, or the budget of work is spent.
func (s *Solver) Improve(effort, tolerance float64) {
	s.search.effort, s.search.tolerance = effort, tolerance
	if s.goodEnough() {
		return
	}
	s.borrowFinder()
	defer s.returnFinder()
	if s.isMatching() && s.matchExactly() {
		return
	}
	s.rng = rand.New(rand.NewPCG(s.search.seed, uint64(len(s.tasks))))
	s.startPricing()
	if effort >= leastToPrice {
		s.price()
	}
	s.wander()
	s.polish()
}

func (s *Solver) goodEnough() bool { return s.ideal-s.total <= s.search.tolerance*s.ideal }
