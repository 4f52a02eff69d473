package dasc

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/backlog"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// graph holds a round's viable tasks: those that some worker could do, and whose
// pending prerequisites are all viable. No assignment can include any other.
type graph struct {
	round *model.Round
	empty *draft.Draft // never assigned to: it says what a worker could do for one task

	tasks   []*task               // by depth and then id, so each comes after its prerequisites
	seen    map[*model.Task]*task // nil for a task that is not viable
	workers map[*model.Worker]*worker
}

type task struct {
	*model.Task
	index         int     // in graph.tasks
	depth         int     // the longest chain of pending prerequisites
	prerequisites []*task // those pending
	dependents    []*task
	pairs         []pair     // cheapest first, then nearest, then by id
	soonestEnd    model.Time // with the quickest worker for it and for each prerequisite
}

type worker struct {
	*model.Worker
	tasks []*task // its strategies, S_w, by id
}

// pair is a worker who meets the skill and deadline constraints of Definition 3 for a task.
type pair struct {
	worker *worker
	pay    model.Money
	slot   draft.Slot
}

// newGraph grows outwards from the tasks that may have changed, so it never visits the rest.
func newGraph(r *model.Round) *graph {
	g := &graph{round: r, empty: draft.New(r), seen: map[*model.Task]*task{}, workers: map[*model.Worker]*worker{}}
	for _, t := range backlog.Tasks(r) {
		g.visit(t)
	}
	for i := 0; i < len(g.tasks); i++ { //nolint:intrange // visit appends to the list
		for _, t := range r.Dependents(g.tasks[i].ID) {
			g.visit(t)
		}
	}
	slices.SortFunc(g.tasks, byID)
	for _, t := range g.tasks {
		for _, first := range t.prerequisites {
			first.dependents = append(first.dependents, t)
		}
		for _, p := range t.pairs {
			p.worker.tasks = append(p.worker.tasks, t)
		}
	}
	slices.SortStableFunc(g.tasks, func(a, b *task) int { return a.depth - b.depth })
	for i, t := range g.tasks {
		t.index = i
	}
	return g
}

func byID(a, b *task) int { return strings.Compare(a.ID, b.ID) }

// visit adds a task after its prerequisites, and gives nil if it is not viable.
func (g *graph) visit(pending *model.Task) *task {
	if t, seen := g.seen[pending]; seen || pending == nil || pending.ExpiresAt < g.round.Now {
		return t
	}
	g.seen[pending] = nil // so a cycle is not viable
	t, opening := &task{Task: pending, soonestEnd: model.Never}, g.empty.Open(pending)
	for _, id := range t.DependsOn {
		if _, _, assigned := g.round.Assigned(id); assigned {
			continue
		}
		first := g.visit(g.round.Pending(id))
		if first == nil {
			return nil
		}
		t.prerequisites, t.depth = append(t.prerequisites, first), max(t.depth, first.depth+1)
		if g.timed() {
			opening.Earliest = max(opening.Earliest, first.soonestEnd)
		}
	}
	if t.pairs = g.pairs(opening); len(t.pairs) == 0 {
		return nil
	}
	for _, p := range t.pairs {
		t.soonestEnd = min(t.soonestEnd, p.slot.Earliest+t.DurationMs)
	}
	g.seen[pending], g.tasks = t, append(g.tasks, t)
	return t
}

// timed reports whether a task must also start after its prerequisites end, which the paper does not ask.
func (g *graph) timed() bool { return g.round.Settings.Dependencies == model.AfterFinished }

func (g *graph) pairs(o draft.Opening) []pair {
	t := o.Task
	if LeavesAlone(t, g.round.Settings) != "" {
		return nil
	}
	mask := t.Mask
	if len(t.Needs) > 0 {
		mask = model.MaskOf(t.Needs[0].Skill)
	}
	var pairs []pair
	for w := range g.round.WorkersInReach(t, mask) {
		needs, fees := w.Covers(t)
		if needs < len(t.Needs) {
			continue
		}
		if slot, ok := g.empty.Offer(w, o); ok && fees+w.TravelPay(slot.Km) <= t.Budget {
			if g.workers[w] == nil {
				g.workers[w] = &worker{Worker: w}
			}
			pairs = append(pairs, pair{g.workers[w], fees + w.TravelPay(slot.Km), slot})
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		if order := cmp.Or(cmp.Compare(a.pay, b.pay), cmp.Compare(a.slot.Km, b.slot.Km)); order != 0 {
			return order
		}
		return strings.Compare(a.worker.ID, b.worker.ID)
	})
	return pairs
}

// workersByID lists the workers who are in a pair.
func (g *graph) workersByID() []*worker {
	return slices.SortedFunc(maps.Values(g.workers), func(a, b *worker) int { return strings.Compare(a.ID, b.ID) })
}

// assign gives a task to one worker. The draft refuses if a prerequisite is unmet.
func assign(d *draft.Draft, t *task, w *worker) bool {
	needs := make([]int, len(t.Needs))
	for i := range needs {
		needs[i] = i
	}
	return d.Assign(t.Task, []model.Member{{Worker: w.Worker, Needs: needs}})
}

// draftOf takes a worker, or nil, for each task, and drops the tasks whose prerequisites are unmet.
func (g *graph) draftOf(picks []*worker) *draft.Draft {
	d := draft.New(g.round)
	for i, w := range picks {
		if w != nil {
			assign(d, g.tasks[i], w)
		}
	}
	return d
}
