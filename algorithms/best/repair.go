package best

import (
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// neighbours is how many of the tasks nearest to a contested one are searched for any that lack a crew.
const neighbours = 8

// Repair improves the merge of several shards' proposals. It solves again, on
// the whole market's board, the tasks that the merge changed, those that waited
// for a task on another shard, and the neighbours of both. The rest of the merge stands.
func Repair(r *model.Round, merged *draft.Draft, shards []model.Proposal, contested []*model.Task) model.Proposal {
	s := &solver{round: r, draft: merged, repairing: true}
	p := merged.Proposal()
	if seeds := s.seeds(p.Assignments, contested); len(seeds) > 0 {
		s.poolMemories(shards)
		before := merged.Total()
		s.solve(s.reopen(s.neighbourhood(seeds)))
		// Reserves and the price of a route's time give up utility now for more later.
		if s.reserves != nil || len(s.routed.list) > 0 || merged.Total() > before {
			p = merged.Proposal()
		}
	}
	return p
}

// seeds lists the contested tasks, and those whose prerequisites no one shard may have seen together.
func (s *solver) seeds(assigned []model.Assignment, contested []*model.Task) []*model.Task {
	seeds := newTaskSet(contested)
	for _, a := range assigned {
		seeds.add(s.unassigned(s.round.Dependents(a.Task.ID))...)
	}
	for _, t := range s.round.FreshTasks() {
		if len(t.DependsOn) > 0 && !s.draft.Has(t) {
			seeds.add(t)
		}
	}
	return seeds.list
}

// poolMemories takes the reserves from what all the shards have learnt, and the routes' prices from the busiest.
func (s *solver) poolMemories(shards []model.Proposal) {
	busiest := 0
	for _, p := range shards {
		m := decodeMemory(p.Hint)
		s.memory.worth.add(&m.worth)
		if len(m.routes) > 0 && len(p.Assignments) > busiest {
			s.memory.routes, busiest = m.routes, len(p.Assignments)
		}
	}
	if s.round.Settings.Hold > 0 {
		s.reserves = s.memory.worth.curve()
	}
}

// neighbourhood adds to some tasks those that hold their nearest workers, and the nearest that have no crew.
func (s *solver) neighbourhood(seeds []*model.Task) []*model.Task {
	all := newTaskSet(seeds)
	for _, t := range seeds {
		left := firstDepth(t)
		for w := range s.round.NearestWorkers(t, t.Mask) {
			all.add(s.draft.Given(w)...)
			if left--; left == 0 {
				break
			}
		}
		if s.reserves != nil {
			continue // a task with no crew may be one that its shard is holding
		}
		left = neighbours
		for near := range s.round.NearestTasks(t.At, farthestKm, model.AnyMask) {
			if !s.draft.Has(near) {
				all.add(near)
			}
			if left--; left == 0 {
				break
			}
		}
	}
	return all.list
}

const farthestKm = 1e12

// reopen takes tasks out of the draft, and lists the open ones with all that are tied to them.
func (s *solver) reopen(tasks []*model.Task) []*model.Task {
	var open taskSet
	for _, a := range s.takeOut(tasks) {
		open.add(a.Task)
	}
	for _, t := range tasks {
		if s.wants(t) {
			open.add(t)
		}
	}
	return s.related(open.byID())
}
