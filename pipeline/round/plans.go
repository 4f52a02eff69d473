package round

import (
	"slices"
	"strings"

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
		if plan, moved := soonestPlan(c.board, w, awaited); moved {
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

// soonestPlan starts each of a worker's stops as soon as its leeway allows, and reports whether that moves any.
func soonestPlan(r *model.Round, w *model.Worker, awaited map[string]bool) (plan model.Plan, moved bool) {
	if len(w.Stops) == 0 {
		return plan, false
	}
	plan.Worker = w
	at, free := w.PositionAt(r.Now).At, r.Now
	for _, t := range w.Stops {
		earliest, latest := t.Leeway(r.Now, r.Settings.Dependencies)
		if awaited[t.ID] {
			latest = t.Start
		}
		start := min(latest, max(earliest, free+w.Leg(at, t.At).Ms))
		if max(start-t.Start, t.Start-start) <= model.SlackMs/2 { // rounding is no reason to tell a worker of a new time
			start = t.Start
		}
		plan.Stops, moved = append(plan.Stops, model.Stop{Task: t, Start: start}), moved || start != t.Start
		at, free = t.At, start+t.DurationMs
	}
	return plan, moved
}
