package dasc

import (
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// closest lets the workers, in order of id, each pick the nearest task that
// nobody has picked. They pick among the tasks that are not viable too, which is this baseline's weakness.
func (g *graph) closest() *draft.Draft {
	if len(g.tasks) == 0 {
		return g.empty
	}
	type option struct {
		task *model.Task
		km   float64
	}
	options := map[*worker][]option{}
	for _, t := range g.round.Tasks() {
		var pairs []pair
		if len(t.DependsOn) > 0 {
			pairs = g.pairs(g.empty.Open(t))
		} else if viable := g.seen[t]; viable != nil {
			pairs = viable.pairs
		}
		for _, p := range pairs {
			options[p.worker] = append(options[p.worker], option{t, p.slot.Km})
		}
	}
	picked := map[*model.Task]*worker{}
	for _, w := range g.workersByID() {
		var nearest option
		for _, o := range options[w] {
			if picked[o.task] == nil && (nearest.task == nil || o.km < nearest.km) {
				nearest = o
			}
		}
		if nearest.task != nil {
			picked[nearest.task] = w
		}
	}
	picks := make([]*worker, len(g.tasks))
	for i, t := range g.tasks {
		picks[i] = picked[t.Task]
	}
	return g.draftOf(picks)
}
