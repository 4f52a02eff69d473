package best

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// commit adds a problem's crews to the draft, which has the last word on times and routes.
func (s *solver) commit(p *problem) {
	var refused []int
	for i, e := range p.entries {
		if crew := p.Crew(i); len(crew) > 0 && !s.draft.Assign(e.Task, p.listings[i].members(e.Task, crew, p.workers)) {
			refused = append(refused, i)
		}
	}
	if len(refused) == 0 {
		return
	}
	s.upset = true
	for _, i := range refused {
		t := p.entries[i].Task
		if len(p.entries[i].after) > 0 && s.deadlines == nil && !s.draft.Has(t) {
			latest := model.Never
			for _, c := range p.Crew(i) {
				latest = min(latest, c.Latest)
			}
			s.hurry(t, latest)
		}
	}
	s.dropLosses(p.entries)
}

// dropLosses takes out the tasks that were assigned at a loss for the sake of dependents that did not follow.
func (s *solver) dropLosses(entries []entry) {
	for _, e := range slices.Backward(entries) {
		t := e.Task
		if s.draft.Has(t) && s.draft.Utility(t) < 0 && !slices.ContainsFunc(s.round.Dependents(t.ID), s.draft.Has) {
			s.draft.Unassign(t)
		}
	}
}
