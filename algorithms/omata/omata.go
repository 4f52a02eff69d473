// Package omata has the algorithms of Song, Xu, Li, Li and Tong, "Multi-skill
// aware task assignment in real-time spatial crowdsourcing" (GeoInformatica,
// 2019), which form a crew as each task or worker arrives.
//
// The paper's reward R(w, t, S) is a member's pay, and its utility is the budget
// less the crew's pay; preferences play no part in a choice. A worker with a
// route is offered at its shortest slot, and on arrival takes tasks until it is
// full or finds none. A task with prerequisites waits until they are assigned.
//
// The functions keep nothing between rounds, and may run concurrently.
package omata

import (
	"iter"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/arrivals"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// platform is the paper's Tc, Wc and M: the tasks and workers that have arrived, and the assignment so far.
type platform struct {
	draft      *draft.Draft
	arrivals   *arrivals.Queue
	candidates []cover.Candidate
}

// local is a local assignment: what an algorithm does about one arrival.
type local interface {
	forTask(o draft.Opening)
	// forWorker reports whether it assigned a task.
	forWorker(w *model.Worker) bool
}

func newPlatform(r *model.Round) *platform {
	return &platform{draft: draft.New(r), arrivals: arrivals.New(r)}
}

// run is Algorithms 1 and 3, which differ only in their local assignment.
func (p *platform) run(assign local) model.Proposal {
	p.arrivals.Run(
		func(t *model.Task) {
			if o := p.draft.Open(t); o.Ready {
				assign.forTask(o)
			}
		},
		func(w *model.Worker) {
			for more := true; more && p.draft.Room(w) > 0; {
				more = assign.forWorker(w)
			}
		},
	)
	return p.draft.Proposal()
}

// workersFor lists, in no fixed order, the workers of Wc who could come to a task. The next call reuses the list.
func (p *platform) workersFor(o draft.Opening) []cover.Candidate {
	p.candidates = p.candidates[:0]
	for w := range p.arrivals.Workers(o.Task) {
		if !shares(w, o.Task) {
			continue
		}
		if c, ok := cover.Bid(p.draft, w, o); ok {
			p.candidates = append(p.candidates, c)
		}
	}
	return p.candidates
}

// tasksFor gives the tasks of Tc to which a worker could bring a skill, each with the worker's bid.
func (p *platform) tasksFor(w *model.Worker) iter.Seq2[draft.Opening, cover.Candidate] {
	return func(yield func(draft.Opening, cover.Candidate) bool) {
		for t := range p.arrivals.Tasks(w, w.Origin, w.RadiusKm+model.SlackKm) {
			if p.draft.Has(t) || !shares(w, t) {
				continue
			}
			o := p.draft.Open(t)
			if c, ok := cover.Bid(p.draft, w, o); ok && o.Ready && !yield(o, c) {
				return
			}
		}
	}
}

// shares reports whether a worker has one of a task's skills, or the task wants none.
func shares(w *model.Worker, t *model.Task) bool {
	for _, need := range t.Needs {
		if _, has := w.Fee(need.Skill); has {
			return true
		}
	}
	return len(t.Needs) == 0
}
