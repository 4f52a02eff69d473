// Package dasc assigns tasks that have prerequisites, by the algorithms of Ni,
// Cheng, Chen and Lin, "Task Allocation in Dependency-aware Spatial
// Crowdsourcing", ICDE 2020. Algorithms and equations named here are that paper's.
//
// As in the paper, the aim is the number of tasks assigned, each task gets one
// worker, and a worker gets one task in a round. That worker must have all of the
// task's skills, fit it into its plan and be paid within its budget.
//
// Each function answers one round, and may run concurrently with any other.
package dasc

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/backlog"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Greedy assigns the largest associative task set that the free workers can do, again and again (Algorithm 1).
func Greedy(r *model.Round) (model.Proposal, error) {
	g := newGraph(r)
	return g.propose(g.greedy()), nil
}

// Game lets workers respond to each other from a random start, until none would change its task (Algorithm 3).
func Game(r *model.Round) (model.Proposal, error) {
	g := newGraph(r)
	return g.propose(newGame(g).startAtRandom().play(0)), nil
}

// GameToThreshold is Game, stopped once a pass changes the tasks of under 5% of the workers.
func GameToThreshold(r *model.Round) (model.Proposal, error) {
	g := newGraph(r)
	return g.propose(newGame(g).startAtRandom().play(thresholdPercent)), nil
}

// GreedyThenGame is Game, started from Greedy's answer.
func GreedyThenGame(r *model.Round) (model.Proposal, error) {
	g := newGraph(r)
	return g.propose(newGame(g).startFrom(g.greedy()).play(0)), nil
}

// Closest gives each worker its nearest task, and then drops those whose prerequisites are unmet (Section V-B).
func Closest(r *model.Round) (model.Proposal, error) {
	g := newGraph(r)
	return g.propose(g.closest()), nil
}

// Exact assigns as many tasks as is possible, by depth-first search (Section V-B). It refuses a round that is too large.
func Exact(r *model.Round) (model.Proposal, error) {
	g := newGraph(r)
	d, err := g.exact()
	if err != nil {
		return model.Proposal{}, err
	}
	return g.propose(d), nil
}

// LeavesAlone says why no algorithm of this package ever assigns a task, or gives "".
func LeavesAlone(t *model.Task, _ *model.Settings) string {
	if cover.Repeats(t) > 1 {
		return "needs several workers"
	}
	return ""
}

// propose keeps in the backlog the tasks that wait for nothing and still have a
// free worker. Whatever else was passed over depends on one of those, or on a task just assigned.
func (g *graph) propose(d *draft.Draft) model.Proposal {
	var passedOver []*model.Task
	for _, t := range g.tasks {
		free := func(p pair) bool { return len(d.Given(p.worker.Worker)) == 0 }
		if len(t.prerequisites) == 0 && !d.Has(t.Task) && slices.ContainsFunc(t.pairs, free) {
			passedOver = append(passedOver, t.Task)
		}
	}
	p := d.Proposal()
	backlog.Keep(g.round, &p, passedOver)
	return p
}
