// Package mssc forms crews in batches, by the algorithms of Cheng, Lian, Chen,
// Han and Zhao, "Task Assignment on Multi-Skill Oriented Spatial Crowdsourcing",
// TKDE 2016. Figures, lemmas and equations named here are that paper's.
//
// The paper's travelling cost is a member's whole pay here, fees included. A
// worker with a route joins a crew at its cheapest place in that route. A task
// takes part once earlier rounds have assigned its prerequisites. Preferences
// count only where the merge weighs one crew against another.
//
// Each function answers one round, and may run concurrently with any other.
package mssc

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/backlog"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Greedy adds the worker-and-task pair with the highest score increase, again and again (Fig. 3).
func Greedy(r *model.Round) (model.Proposal, error) { return solve(r, (*graph).greedy), nil }

// GDC divides the tasks into g groups until each stands alone, and merges their crews (Fig. 7).
func GDC(r *model.Round) (model.Proposal, error) { return solve(r, (*graph).divideAndConquer), nil }

// Adaptive divides as GDC does until the cost model favours Greedy (Fig. 10).
func Adaptive(r *model.Round) (model.Proposal, error) { return solve(r, (*graph).adaptive), nil }

// Random gives random workers random tasks, and keeps the best of ten tries (Section 7.1).
func Random(r *model.Round) (model.Proposal, error) { return solve(r, (*graph).random), nil }

// solve is one pass of the framework in Fig. 2.
func solve(r *model.Round, assign func(*graph, []*task) *draft.Draft) model.Proposal {
	g := newGraph(r, backlog.Tasks(r))
	d := g.empty
	if len(g.tasks) > 0 {
		d = assign(g, g.tasks)
	}
	p := d.Proposal()
	backlog.Keep(r, &p, g.passedOver(d))
	return p
}

// passedOver lists the tasks that a draft leaves out although the workers that it leaves out could do them.
func (g *graph) passedOver(d *draft.Draft) []*model.Task {
	for i := range g.workers {
		g.workers[i].busy = len(d.Given(g.workers[i].Worker)) > 0
	}
	var tasks []*model.Task
	for _, t := range slices.DeleteFunc(g.tasks, func(t *task) bool { return d.Has(t.Task) }) {
		if g.hasCrew(t) {
			tasks = append(tasks, t.Task)
		}
	}
	return tasks
}

// draftOf keeps the crews that are complete: only those count towards the score (Eq. 1).
func (g *graph) draftOf(crews ...*crew) *draft.Draft {
	d := draft.New(g.round)
	for _, c := range crews {
		if c.Complete() {
			d.Assign(c.task.Task, c.Members)
		}
	}
	return d
}
