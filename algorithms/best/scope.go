package best

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// related adds to some tasks every open, unassigned task that is tied to them
// by prerequisites, in either direction: one is worth having only with the other.
func (s *solver) related(tasks []*model.Task) []*model.Task {
	tied := func(t *model.Task) bool { return len(t.DependsOn) > 0 || len(s.round.Dependents(t.ID)) > 0 }
	if !slices.ContainsFunc(tasks, tied) {
		return tasks
	}
	all := newTaskSet(tasks)
	for i := 0; i < len(all.list); i++ { //nolint:intrange // the list grows meanwhile
		t := all.list[i]
		for _, id := range t.DependsOn {
			if first := s.round.Pending(id); s.wants(first) {
				all.add(first)
			}
		}
		for _, then := range s.round.Dependents(t.ID) {
			if s.wants(then) {
				all.add(then)
			}
		}
	}
	return all.byID()
}

// wants reports whether a pending task, which may be nil, is open and has no crew yet.
func (s *solver) wants(t *model.Task) bool {
	return t != nil && t.ExpiresAt >= s.round.Now && !s.draft.Has(t)
}

// entry is a task that could be assigned in this round, if those that it waits for are.
type entry struct {
	draft.Opening         // as early as it could start, if they all start as early as they can
	after         []int32 // the entries that it waits for
}

// entries orders tasks so that prerequisites come first. It leaves out those in
// a cycle, and those that wait for a task that is neither assigned nor among them.
func (s *solver) entries(tasks []*model.Task) []entry {
	entries := make([]entry, 0, len(tasks))
	if !slices.ContainsFunc(tasks, func(t *model.Task) bool { return len(t.DependsOn) > 0 }) {
		for _, t := range tasks {
			entries = append(entries, entry{Opening: s.draft.Open(t)})
		}
		return entries
	}
	const unvisited, blocked = -1, -2
	index := make(map[*model.Task]int32, len(tasks))
	for _, t := range tasks {
		index[t] = unvisited
	}
	var visit func(t *model.Task) int32
	visit = func(t *model.Task) int32 {
		if i, listed := index[t]; !listed {
			return blocked
		} else if i != unvisited {
			return i
		}
		index[t] = blocked
		e := entry{Opening: s.draft.Open(t)}
		for _, id := range t.DependsOn {
			if e.Ready || s.isAssigned(id) {
				continue
			}
			i := visit(s.round.Pending(id))
			if i == blocked {
				return blocked
			}
			e.after = append(e.after, i)
			if s.round.Settings.Dependencies == model.AfterFinished {
				e.Earliest = min(model.Never, max(e.Earliest, entries[i].Earliest+entries[i].Task.DurationMs))
			}
		}
		index[t], entries = int32(len(entries)), append(entries, e)
		return index[t]
	}
	for _, t := range tasks {
		visit(t)
	}
	return entries
}

func (s *solver) isAssigned(id string) bool {
	if t := s.round.Pending(id); t != nil {
		return s.draft.Has(t)
	}
	_, _, assigned := s.round.Assigned(id)
	return assigned
}

// unassigned picks out the tasks that have no crew.
func (s *solver) unassigned(tasks []*model.Task) (left []*model.Task) {
	for _, t := range tasks {
		if !s.draft.Has(t) {
			left = append(left, t)
		}
	}
	return left
}
