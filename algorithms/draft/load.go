package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Load starts a draft from proposals that each keep the rules, such as those of
// several shards. It takes over each one's plans as they are, and gives back,
// unassigned, the tasks that cannot be taken over so: those of workers whose
// plan an earlier proposal has changed, and all that are tied to them.
func Load(r *model.Round, proposals ...model.Proposal) (d *Draft, left []model.Assignment) {
	d = New(r)
	for _, p := range proposals {
		left = append(left, d.load(p)...)
	}
	return d, left
}

func (d *Draft) load(p model.Proposal) (left []model.Assignment) {
	// Loading in order of start, prerequisites first, rebuilds each route from its head.
	order := slices.Clone(p.Assignments)
	slices.SortStableFunc(order, func(a, b model.Assignment) int { return int(max(-1, min(1, a.Start-b.Start))) })
	plans := make(map[*model.Worker][]model.Stop, len(p.Plans))
	for _, plan := range p.Plans {
		if r := d.routes[plan.Worker]; r == nil || !r.changed {
			plans[plan.Worker] = plan.Stops
		}
	}
	for len(order) > 0 {
		waiting := order[:0]
		for _, a := range order {
			if !d.Open(a.Task).Ready {
				waiting = append(waiting, a)
			} else if !d.AssignAt(a.Task, a.Crew, d.positions(a, plans)) {
				left = append(left, a)
			}
		}
		if len(waiting) == len(order) {
			return append(left, waiting...)
		}
		order = waiting
	}
	return left
}

// positions finds where an assignment goes in each member's route so far, for the route to follow the plan.
func (d *Draft) positions(a model.Assignment, plans map[*model.Worker][]model.Stop) []int {
	indexes := make([]int, len(a.Crew))
	for i, m := range a.Crew {
		stops, ok := plans[m.Worker]
		if !ok {
			return nil
		}
		for _, s := range stops {
			if s.Task == a.Task {
				break
			}
			if len(s.Task.Crew) > 0 || d.Has(s.Task) {
				indexes[i]++
			}
		}
	}
	return indexes
}
