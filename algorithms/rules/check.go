package rules

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Check verifies the assigned and planned decisions that a round logged: that
// they keep the rules, and that every figure in them is right. It passes over other decisions.
func Check(r *model.Round, decisions []schemas.Decision) error {
	p, err := proposalOf(r, decisions)
	if err != nil {
		return err
	}
	settled, err := Settle(r, &p)
	if err != nil {
		return err
	}
	for _, d := range decisions {
		if d.Type != schemas.Assigned {
			continue
		}
		want := settled[0]
		settled = settled[1:]
		want.ID, want.Round, want.Seq, want.Time = d.ID, d.Round, d.Seq, d.Time
		// A decision does not say which copy of a repeated skill a member has, and that sets the order of its skills.
		for i := range min(len(want.Crew), len(d.Crew)) {
			if want.Crew[i].Worker == d.Crew[i].Worker {
				want.Crew[i].Skills = d.Crew[i].Skills
			}
		}
		if !bytes.Equal(want.AppendAvro(nil), d.AppendAvro(nil)) {
			return fmt.Errorf("task %q: the decision is %s, and the rules give %s", d.Task, d.AppendJSON(nil), want.AppendJSON(nil))
		}
	}
	return nil
}

func proposalOf(r *model.Round, decisions []schemas.Decision) (model.Proposal, error) {
	var p model.Proposal
	plans := map[string]model.Plan{}
	for i := range decisions {
		switch d := &decisions[i]; d.Type {
		case schemas.Assigned:
			a, err := assignmentOf(r, d)
			if err != nil {
				return p, fmt.Errorf("task %q: %w", d.Task, err)
			}
			p.Assignments = append(p.Assignments, a)
			for _, m := range a.Crew {
				plans[m.Worker.ID] = model.Plan{Worker: m.Worker, Stops: []model.Stop{{Task: a.Task, Start: a.Start}}}
			}
		case schemas.Planned:
			plan, err := planOf(r, d)
			if err != nil {
				return p, fmt.Errorf("worker %q: %w", d.Worker, err)
			}
			// A plan that only follows a revocation asks nothing new of its worker, who may be late or gone.
			unchanged := slices.EqualFunc(plan.Stops, plan.Worker.Stops, func(s model.Stop, t *model.Task) bool { return s.Task == t && s.Start == t.Start })
			if !unchanged {
				plans[d.Worker] = plan
			}
		case schemas.Revoked, schemas.Expired:
		}
	}
	for _, id := range slices.Sorted(maps.Keys(plans)) {
		p.Plans = append(p.Plans, plans[id])
	}
	return p, nil
}

func assignmentOf(r *model.Round, d *schemas.Decision) (model.Assignment, error) {
	a := model.Assignment{Task: r.Pending(d.Task), Start: d.Start}
	if a.Task == nil {
		return a, errNotPending
	}
	given := make([]bool, len(a.Task.Needs))
	for _, member := range d.Crew {
		m := model.Member{Worker: r.Worker(member.Worker)}
		if m.Worker == nil {
			return a, fmt.Errorf("the market has no worker %q", member.Worker)
		}
		for _, label := range member.Skills {
			need := 0
			for need < len(given) && (given[need] || a.Task.Needs[need].Label != label) {
				need++
			}
			if need == len(given) {
				return a, fmt.Errorf("skill %q is given twice, or is not one of its own", label)
			}
			given[need], m.Needs = true, append(m.Needs, need)
		}
		a.Crew = append(a.Crew, m)
	}
	return a, nil
}

func planOf(r *model.Round, d *schemas.Decision) (model.Plan, error) {
	plan := model.Plan{Worker: r.Worker(d.Worker)}
	if plan.Worker == nil {
		return plan, errNoWorker
	}
	if !slices.Equal(d.Meta, plan.Worker.Meta) {
		return plan, errors.New("its plan does not carry its meta")
	}
	for _, stop := range d.Stops {
		t := r.Pending(stop.Task)
		if t == nil {
			t, _, _ = r.Assigned(stop.Task)
		}
		if t == nil {
			return plan, fmt.Errorf("task %q is neither pending nor under way", stop.Task)
		}
		if stop.Place != t.Place {
			return plan, fmt.Errorf("its plan puts task %q at %v, and the task is at %v", stop.Task, stop.Place, t.Place)
		}
		plan.Stops = append(plan.Stops, model.Stop{Task: t, Start: stop.Start})
	}
	return plan, nil
}

var (
	errNotPending = errors.New("it is not pending")
	errNoWorker   = errors.New("the market has no such worker")
)
