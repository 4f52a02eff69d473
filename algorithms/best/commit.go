package best

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// commit adds a problem's crews to the draft, which has the last word on times and routes.
func (s *solver) commit(p *problem) {
	crews := make([][]model.Member, len(p.entries))
	parallel.For(len(crews), 128, func(from, to int) {
		for i := from; i < to; i++ {
			if crew := p.Crew(i); len(crew) > 0 {
				crews[i] = p.listings[i].members(p.entries[i].Task, crew, p.workers)
			}
		}
	})
	s.draft.Expect(len(crews))
	var refused []int
	for i, e := range p.entries {
		if crews[i] != nil && !s.draft.Assign(e.Task, crews[i]) {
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
