// Package best is muster's own solver.
package best

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Solve answers one shard's round.
func Solve(r *model.Round) (model.Proposal, error) {
	d := draft.New(r)
	fill(r, d, r.ActiveTasks())
	return d.Proposal(), nil
}

// Repair gives the tasks that a merge left without a crew another chance.
func Repair(r *model.Round, merged *draft.Draft, _ []model.Proposal, contested []*model.Task) model.Proposal {
	fill(r, merged, contested)
	return merged.Proposal()
}

// fill gives each task, richest first, a cheap crew. A task's dependents follow it.
func fill(r *model.Round, d *draft.Draft, tasks []*model.Task) {
	queue := slices.Clone(tasks)
	slices.SortStableFunc(queue, func(a, b *model.Task) int { return cmp.Compare(b.Budget, a.Budget) })
	for i := 0; i < len(queue); i++ {
		t := queue[i]
		if o := d.Open(t); o.Ready && !d.Has(t) && d.Assign(t, cheapCrew(r, d, o)) {
			queue = append(queue, r.Dependents(t.ID)...)
		}
	}
}

// cheapCrew takes, again and again, the worker who covers open needs at the least pay for each.
func cheapCrew(r *model.Round, d *draft.Draft, o draft.Opening) []model.Member {
	t := o.Task
	var workers []*model.Worker
	var travel []model.Money
	for w := range r.NearestWorkers(t, t.Mask) {
		if slot, ok := d.Offer(w, o); ok {
			workers, travel = append(workers, w), append(travel, w.TravelPay(slot.Km)-w.Satisfaction(t))
		}
	}
	var crew []model.Member
	covered := make([]bool, len(t.Needs))
	for len(crew) == 0 || slices.Contains(covered, false) {
		var best model.Member
		var least model.Money
		for i, w := range workers {
			m := model.Member{Worker: w, Needs: openNeeds(t, w, covered)}
			if len(m.Needs) == 0 && len(t.Needs) > 0 || slices.ContainsFunc(crew, func(c model.Member) bool { return c.Worker == w }) {
				continue
			}
			if each := (travel[i] + m.Fees(t)) / model.Money(max(1, len(m.Needs))); best.Worker == nil || each < least {
				best, least = m, each
			}
		}
		if best.Worker == nil {
			return nil
		}
		for _, need := range best.Needs {
			covered[need] = true
		}
		crew = append(crew, best)
	}
	return crew
}

func openNeeds(t *model.Task, w *model.Worker, covered []bool) (needs []int) {
	for i, n := range t.Needs {
		repeated := slices.ContainsFunc(needs, func(k int) bool { return t.Needs[k].Skill == n.Skill })
		if _, has := w.Fee(n.Skill); has && !covered[i] && !repeated {
			needs = append(needs, i)
		}
	}
	return needs
}
