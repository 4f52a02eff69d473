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
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/arrivals"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// platform is the paper's Tc, Wc and M: the tasks and workers that have arrived, and the assignment so far.
type platform struct {
	draft    *draft.Draft
	arrivals *arrivals.Queue

	// These only save time, in a round with many arrivals.
	present    map[*model.Worker]struct{}  // Wc, or nil if it is not kept
	lacks      map[*model.Task]model.Skill // a skill that nobody in Wc can bring
	candidates []cover.Candidate
}

// local is a local assignment: what an algorithm does about one arrival.
type local interface {
	forTask(o draft.Opening)
	// forWorker reports whether it assigned a task.
	forWorker(w *model.Worker) bool
}

func newPlatform(r *model.Round) *platform {
	return &platform{draft: draft.New(r), arrivals: arrivals.New(r), present: presentAtStart(r), lacks: map[*model.Task]model.Skill{}}
}

// run is Algorithms 1 and 3, which differ only in their local assignment.
func (p *platform) run(l local) model.Proposal {
	p.arrivals.Run(
		func(t *model.Task) {
			if o := p.draft.Open(t); o.Ready {
				l.forTask(o)
			}
		},
		func(w *model.Worker) {
			if p.present != nil {
				p.present[w] = struct{}{}
			}
			for more := true; more && p.draft.Room(w) > 0; {
				more = l.forWorker(w)
			}
		},
	)
	return p.draft.Proposal()
}

// assign updates M and Wc, unless the crew would break a rule.
func (p *platform) assign(t *model.Task, crew []model.Member) bool {
	if !p.draft.Assign(t, crew) {
		return false
	}
	for _, m := range crew {
		if p.draft.Room(m.Worker) == 0 {
			delete(p.present, m.Worker)
		}
	}
	return true
}
