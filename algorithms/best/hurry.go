package best

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// mostHurried bounds the tasks that are solved again for the sake of one.
const mostHurried = 64

// hurry is the move for a task that the draft refused because its prerequisites'
// cheapest crews would finish too late. It solves them all again, with only the
// candidates who leave it time, and keeps the result if that earns more.
func (s *solver) hurry(t *model.Task, latest model.Time) {
	deadlines := map[*model.Task]model.Time{}
	group := newTaskSet([]*model.Task{t})
	deadlines[t] = latest
	for queue, seen := []*model.Task{t}, 0; len(queue) > 0; queue, seen = queue[1:], seen+1 {
		if seen > mostHurried {
			return
		}
		for _, id := range queue[0].DependsOn {
			first := s.round.Pending(id)
			if first == nil {
				continue
			}
			deadline := min(first.StartBy, deadlines[queue[0]]-first.DurationMs)
			if old, known := deadlines[first]; !known || deadline < old {
				deadlines[first], queue = deadline, append(queue, first)
				group.add(first)
			}
		}
	}
	for i := 0; i < len(group.list); i++ { //nolint:intrange // the list grows meanwhile
		for _, then := range s.round.Dependents(group.list[i].ID) {
			if s.draft.Has(then) {
				group.add(then)
			}
		}
		if len(group.list) > mostHurried {
			return
		}
	}

	before, removed := s.utility(group.list), s.takeOut(group.list)
	s.deadlines = deadlines
	s.match(group.byID())
	s.deadlines = nil
	if s.utility(group.list) <= before {
		s.takeOut(group.list)
		s.putBack(removed)
	}
}

func (s *solver) utility(tasks []*model.Task) (sum model.Money) {
	for _, t := range tasks {
		if s.draft.Has(t) {
			sum += s.draft.Utility(t)
		}
	}
	return sum
}

// takeOut unassigns tasks, and gives all that left the draft with them.
func (s *solver) takeOut(tasks []*model.Task) (removed []model.Assignment) {
	for _, t := range tasks {
		removed = append(removed, s.draft.Unassign(t)...)
	}
	return removed
}

// putBack undoes takeOut. A dependent fits only once its prerequisites are back.
func (s *solver) putBack(removed []model.Assignment) {
	for n := len(removed) + 1; len(removed) < n; {
		n = len(removed)
		removed = slices.DeleteFunc(removed, func(a model.Assignment) bool { return s.draft.Assign(a.Task, a.Crew) })
	}
}
