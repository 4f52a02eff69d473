package mwatp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// DelayPlanning is Algorithm 2: a worker ignores new tasks until it has finished its plan.
func DelayPlanning(r *model.Round) (model.Proposal, error) {
	p := newPlatform(r)
	return p.run(p.toFreeWorker, func(w *model.Worker) {
		if p.held(w) == 0 {
			p.benefitGreedy(w) // line 13
		}
	}), nil
}

// FastPlanning is Algorithm 3: a new task goes at once into the plan, and the place in it, where it adds the least distance.
func FastPlanning(r *model.Round) (model.Proposal, error) {
	p := newPlatform(r)
	return p.run(p.combine, p.benefitGreedy), nil
}

// benefitGreedy is Algorithm 1: in order of utility for each km from where the
// worker is, it appends to the plan every waiting task that fits.
func (p *platform) benefitGreedy(w *model.Worker) {
	type option struct {
		draft.Opening
		benefit float64
	}
	var options []option
	at := w.PositionAt(p.round.Now).At
	for o := range p.poolFor(w) {
		options = append(options, option{o, float64(o.Task.Budget) / max(w.Leg(at, o.Task.At).Km, model.SlackKm)})
	}
	slices.SortFunc(options, func(a, b option) int { // line 1
		return cmp.Or(cmp.Compare(b.benefit, a.benefit), strings.Compare(a.Task.ID, b.Task.ID))
	})
	for _, o := range options {
		if slot, ok := p.atEnd(w, o.Opening); ok { // line 5
			p.insert(w, o.Task, slot)
		}
	}
}

// toFreeWorker is lines 6-8 of Algorithm 2. For one task, the largest benefit is the nearest worker's.
func (p *platform) toFreeWorker(o draft.Opening) {
	var best placement
	for w := range p.workersFor(o.Task) {
		if p.held(w) > 0 {
			continue
		}
		if slot, ok := p.atEnd(w, o); ok {
			best.improve(placement{w, slot, w.Leg(w.PositionAt(p.round.Now).At, o.Task.At).Km})
		}
	}
	if best.worker != nil {
		p.insert(best.worker, o.Task, best.slot)
	}
}

// combine is lines 8-15 of Algorithm 3.
func (p *platform) combine(o draft.Opening) {
	var best placement
	for w := range p.workersFor(o.Task) {
		for _, slot := range p.slotsFor(w, o) {
			best.improve(placement{w, slot, slot.Km})
		}
	}
	if best.worker != nil {
		p.insert(best.worker, o.Task, best.slot)
	}
}

// placement is one way to do a task, with the distance by which it is judged.
type placement struct {
	worker *model.Worker
	slot   draft.Slot
	km     float64
}

// improve keeps the shorter; of equals, the smaller id and then the one seen first.
func (best *placement) improve(next placement) {
	if best.worker == nil || next.km < best.km || next.km == best.km && next.worker.ID < best.worker.ID {
		*best = next
	}
}
