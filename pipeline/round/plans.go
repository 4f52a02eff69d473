package round

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// announcePlans adds the planned decisions that the round's events call for, for the workers to whom the algorithm gave no plan.
func (c *closing) announcePlans(opening *state.Opening) {
	if len(opening.Retime)+len(opening.Replanned) == 0 {
		return
	}
	first := slices.IndexFunc(c.Decisions, func(d schemas.Decision) bool { return d.Type == schemas.Planned })
	if first < 0 {
		first = len(c.Decisions)
	}
	announced := map[string]bool{}
	for _, d := range c.Decisions[first:] {
		announced[d.Worker] = true
	}
	awaited := c.newlyAwaited()
	for _, w := range opening.Retime {
		if announced[w.ID] {
			continue
		}
		// Stops that the worker can no longer all keep stand as they are.
		if plan, moved := draft.Soonest(c.board, w, awaited); moved {
			if planned, err := rules.Settle(c.board, &model.Proposal{Plans: []model.Plan{plan}}); err == nil {
				c.Decisions, announced[w.ID] = append(c.Decisions, planned...), true
			}
		}
	}
	for _, w := range opening.Replanned {
		if len(w.Stops) == 0 || announced[w.ID] {
			continue
		}
		plan := model.Plan{Worker: w}
		for _, t := range w.Stops {
			plan.Stops = append(plan.Stops, model.Stop{Task: t, Start: t.Start})
		}
		c.Decisions = append(c.Decisions, rules.Planned(plan))
	}
	slices.SortFunc(c.Decisions[first:], func(a, b schemas.Decision) int { return strings.Compare(a.Worker, b.Worker) })
}

// newlyAwaited gives the ids of the prerequisites of the tasks that this round assigns. Those may not be delayed.
func (c *closing) newlyAwaited() map[string]bool {
	awaited := map[string]bool{}
	for i := range c.Terms {
		for _, id := range c.Terms[i].DependsOn {
			awaited[id] = true
		}
	}
	return awaited
}
