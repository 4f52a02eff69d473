// Package routes searches the plans of workers who hold several tasks at once.
package routes

import (
	"slices"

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
	past := decodeMemory(o.Memory)
	plan := recall(r, past.notes)
	tasks = slices.Clip(tasks)
	for _, c := range plan {
		tasks = append(tasks, c.task)
	}
	if len(tasks) == 0 {
		return Result{Memory: (&memory{history: past.history}).encode()}
	}
	given := d.Proposal()
	p := pose(r, d, &given, tasks)
	p.expect(plan, d)
	p.appraise()
	for i := range p.workers {
		if w := &p.workers[i]; o.Reserve != nil {
			w.reserve = float64(o.Reserve(w.Worker))
		}
	}

	s := p.adopt(&given, past.history.prices(), mix(mix(r.Settings.Seed)^uint64(r.Now))+uint64(r.Shard))
	if len(plan) > 0 {
		s.clear()
		s.restore(plan)
	}
	s.construct()
	s.improve()
	s.waiving = true
	s.construct()

	var result Result
	var next memory
	var expecting []bool
	if r.Settings.Hold > 0 {
		result, next.notes, expecting = s.hold()
	}
	next.history = past.history.learn(s)
	result.Memory = next.encode()
	out := p.proposal(s.solution, expecting)
	improved, _ := draft.Load(r, out)
	*d = *improved
	return result
}

var tune = struct {
	seats, routes, length, wanted             int
	busy, end, floor, heat, guide, work, x, y float64
}{20, 3, 10, 32, 0.2, 0, 0.1, 1, 0.3, 1000, 0, 0}
