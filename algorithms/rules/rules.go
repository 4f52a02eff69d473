// Package rules is the one checker of the rules that every algorithm keeps. The
// reconciler runs it on each round before logging it, the audit on each logged
// round, and the tests on everything.
//
// It is written to be read, and shares no timing code with the solvers: it walks
// each plan from the worker's position and tests every limit on the way.
package rules

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Settle checks a proposal against the rules and prices it. It gives the
// assigned and planned decisions that the proposal amounts to, without their
// ids, or the first rule that it breaks.
func Settle(r *model.Round, p *model.Proposal) ([]schemas.Decision, error) {
	s := settlement{
		round: r,
		fresh: make(map[string]*model.Assignment, len(p.Assignments)),
		legs:  make(map[seat]leg, len(p.Assignments)),
	}
	for i := range p.Assignments {
		if err := s.admit(&p.Assignments[i]); err != nil {
			return nil, err
		}
	}
	for i, plan := range p.Plans {
		if i > 0 && plan.Worker.ID <= p.Plans[i-1].Worker.ID {
			return nil, fmt.Errorf("worker %q: its plan is repeated or out of order", plan.Worker.ID)
		}
		if err := s.walk(plan); err != nil {
			return nil, fmt.Errorf("worker %q: %w", plan.Worker.ID, err)
		}
	}
	if err := s.prerequisites(p.Assignments); err != nil {
		return nil, err
	}
	decisions := make([]schemas.Decision, 0, len(p.Assignments))
	for i := range p.Assignments {
		d, err := s.price(&p.Assignments[i])
		if err != nil {
			return nil, fmt.Errorf("task %q: %w", p.Assignments[i].Task.ID, err)
		}
		decisions = append(decisions, d)
	}
	for _, plan := range p.Plans {
		if len(plan.Stops) > 1 || len(plan.Stops) == 1 && len(plan.Worker.Stops) == 1 && plan.Stops[0].Start != plan.Stops[0].Task.Start {
			decisions = append(decisions, Planned(plan))
		}
	}
	return decisions, nil
}

// Planned is the decision that announces a plan, without its id.
func Planned(plan model.Plan) schemas.Decision {
	d := schemas.Decision{Type: schemas.Planned, Worker: plan.Worker.ID, Meta: plan.Worker.Meta}
	for _, stop := range plan.Stops {
		d.Stops = append(d.Stops, schemas.Stop{Task: stop.Task.ID, Start: stop.Start, Place: stop.Task.Place})
	}
	return d
}

type settlement struct {
	round *model.Round
	fresh map[string]*model.Assignment
	legs  map[seat]leg
	moved map[*model.Task]model.Time // new starts of tasks assigned earlier
}

// seat is one member of one crew.
type seat struct {
	task   *model.Task
	worker *model.Worker
}

type leg struct {
	km      float64
	arrives model.Time
}

func (s *settlement) admit(a *model.Assignment) error {
	t := a.Task
	fault := crewFault(s.round, t, a.Crew)
	switch {
	case s.fresh[t.ID] != nil:
		fault = "it is assigned twice"
	case a.Start < max(s.round.Now, t.StartAfter) || a.Start > t.StartBy:
		fault = "it starts outside its window, or before the round"
	}
	if fault != "" {
		return fmt.Errorf("task %q: %s", t.ID, fault)
	}
	s.fresh[t.ID] = a
	return nil
}
