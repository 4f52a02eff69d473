package omata

import (
	"sync"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Exact is Online-Exact (Algorithm 1): each arrival gets the crew of greatest utility.
//
// A programme over subsets of the task's skills stands in for the paper's
// Cartesian product, with the same answer. Past 12 skills the search has a limit
// of work, and a task that exceeds it gets a good crew that may not be the cheapest.
func Exact(r *model.Round) (model.Proposal, error) {
	solver, _ := spareSolvers.Get().(*cover.Solver)
	defer spareSolvers.Put(solver)
	p := newPlatform(r)
	return p.run(exact{p, solver}), nil
}

var spareSolvers = sync.Pool{New: func() any { return new(cover.Solver) }}

// exact is Exact Local Assignment (Algorithm 2).
type exact struct {
	*platform
	solver *cover.Solver
}

// forTask is lines 2-6.
func (e exact) forTask(o draft.Opening) {
	if c := e.cheapest(o); c.Crew != nil && c.Cost <= o.Task.Budget {
		e.assign(o.Task, c.Crew)
	}
}

// forWorker is lines 9-15. The waiting tasks had no crew before the worker
// came, so only those to which it brings a skill can have one now.
func (e exact) forWorker(w *model.Worker) bool {
	var best *model.Task
	var crew []model.Member
	var most model.Money
	for o, bid := range e.tasksFor(w) {
		t := o.Task
		if t.Budget-bid.Cost < most {
			continue
		}
		c := e.cheapest(o)
		if utility := t.Budget - c.Cost; c.Crew != nil && (utility > most || utility == most && (best == nil || t.ID < best.ID)) {
			best, crew, most = t, c.Crew, utility
		}
	}
	return best != nil && e.assign(best, crew)
}

func (e exact) cheapest(o draft.Opening) cover.Result {
	e.solver.Reset(o.Task)
	for _, c := range e.workersFor(o) {
		if c.Cost <= o.Task.Budget {
			e.solver.Add(c)
		}
	}
	return e.solver.Cheapest()
}
