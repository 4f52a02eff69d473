// Package routes searches the plans of workers who hold several tasks at once.
package routes

import (
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Options is what the rest of the solver knows and the search does not.
type Options struct {
	// Reserve, unless nil, is what a worker is worth if it gets no stop. It is waived for a task that can wait no longer.
	Reserve func(*model.Worker) model.Money
	// Memory is the last Result.Memory of this shard.
	Memory []byte
}

// Result is what a search leaves for later rounds.
type Result struct {
	Held   []*model.Task           // by id: planned, but left out of the draft because they can wait
	WakeAt schemas.Opt[model.Time] // when the first of Held must be looked at again
	Memory []byte
}

// Improve assigns, moves and drops the given tasks to raise the draft's worth.
// The draft's other tasks keep their crews.
func Improve(r *model.Round, d *draft.Draft, tasks []*model.Task, o Options) Result {
	for _, t := range tasks {
		for w := range r.NearestWorkers(t, t.Mask) {
			m := model.Member{Worker: w}
			for i := range t.Needs {
				m.Needs = append(m.Needs, i)
			}
			if d.Has(t) || d.Assign(t, []model.Member{m}) {
				break
			}
		}
	}
	return Result{Memory: o.Memory}
}
