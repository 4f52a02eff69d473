// Package routes plans for workers who hold several tasks at once, by ruin and recreate:
// it lifts a few stops that lie near each other, puts them and their unserved neighbours
// back where they cost least, and keeps the result unless it is much worse.
//
// It takes any mix of crews, fees, preferences, windows and prerequisites, and may put a
// worker's old stops in another order. It copies the round into arrays of its own, in which
// testing a position takes constant time, and writes the result back through package draft.
//
// What it raises is utility less a price on the workers' time, which it learns from the
// rounds so far. Under a hold it plans every task, assigns only those that cannot wait, and
// starts the next round from that plan. Both are kept in Result.Memory, a versioned record
// of hints that is safe to lose.
//
// Its effort is counted in work, never in time, and it gives the same result on any number of cores.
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

// Improve assigns, moves and drops the given tasks, and those held before, to raise the
// draft's worth. The draft's other tasks keep their crews.
func Improve(r *model.Round, d *draft.Draft, tasks []*model.Task, o Options) Result {
	result, proposal := solve(r, d, tasks, o)
	if proposal != nil {
		improved, _ := draft.Load(r, *proposal)
		*d = *improved
	}
	return result
}

// solve leaves the draft as it is, and gives what should replace it, if anything.
func solve(r *model.Round, d *draft.Draft, tasks []*model.Task, o Options) (Result, *model.Proposal) {
	past, holding := decodeMemory(o.Memory), r.Settings.Hold > 0
	var plan []recalled
	if holding {
		plan, tasks = recall(r, past.notes), slices.Clip(tasks)
		for _, c := range plan {
			tasks = append(tasks, c.task)
		}
	}
	next := memory{history: past.history}
	if len(tasks) == 0 {
		return Result{Memory: next.encode()}, nil
	}

	given, prices := d.Proposal(), past.history.prices(holding, r.Shards)
	p := pose(r, d, &given, tasks)
	p.expect(plan, d)
	for i := range p.workers {
		if w := &p.workers[i]; o.Reserve != nil {
			w.reserve = float64(o.Reserve(w.Worker))
		}
	}
	s := p.adopt(p.appraise(prices), &given, prices, mix(mix(r.Settings.Seed)^uint64(r.Now))+uint64(r.Shard))
	s.restore(plan)
	s.construct()
	s.improve(s.effort(past.history.stops == 0))
	// The price of time is a guess, and no reason to leave an idle worker idle.
	s.waiving = true
	s.construct()

	var result Result
	var expecting []bool
	if holding {
		result, next.notes, expecting = s.hold()
	}
	next.history = past.history.learn(s)
	result.Memory = next.encode()
	return result, new(p.proposal(s.solution, expecting))
}
