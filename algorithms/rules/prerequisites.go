package rules

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// prerequisites applies rule 6.
func (s *settlement) prerequisites(assignments []model.Assignment) error {
	cleared := map[*model.Assignment]bool{} // false while its own prerequisites are being visited
	var visit func(a *model.Assignment) error
	visit = func(a *model.Assignment) error {
		done, seen := cleared[a]
		if done || len(a.Task.DependsOn) == 0 {
			return nil
		}
		if seen {
			return fmt.Errorf("task %q: it is in a cycle of prerequisites", a.Task.ID)
		}
		cleared[a] = false
		for _, id := range a.Task.DependsOn {
			end, ok := s.end(id)
			if !ok {
				return fmt.Errorf("task %q: its prerequisite %q is not assigned", a.Task.ID, id)
			}
			if s.round.Settings.Dependencies == model.AfterFinished && a.Start < end {
				return fmt.Errorf("task %q: it starts before its prerequisite %q ends", a.Task.ID, id)
			}
			if first := s.fresh[id]; first != nil {
				if err := visit(first); err != nil {
					return err
				}
			}
		}
		cleared[a] = true
		return nil
	}
	for i := range assignments {
		if err := visit(&assignments[i]); err != nil {
			return err
		}
	}
	return nil
}

// end is when an assigned task ends, once this round is applied.
func (s *settlement) end(id string) (model.Time, bool) {
	if a := s.fresh[id]; a != nil {
		return a.Start + a.Task.DurationMs, true
	}
	t, end, ok := s.round.Assigned(id)
	if start, moved := s.moved[t]; moved {
		end = start + t.DurationMs
	}
	return end, ok
}
