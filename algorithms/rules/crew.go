package rules

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Admits reports whether a task is open and the crew is one that it may have,
// leaving aside time, pay and prerequisites.
func Admits(r *model.Round, t *model.Task, crew []model.Member) bool {
	return crewFault(r, t, crew) == ""
}

// crewFault applies rule 1, and says what is wrong or nothing.
func crewFault(r *model.Round, t *model.Task, crew []model.Member) string {
	switch {
	case r.Pending(t.ID) != t:
		return "it is not pending"
	case r.Now > t.ExpiresAt:
		return "it has expired"
	case len(crew) == 0 || len(crew) > t.MaxCrew:
		return "its crew is empty or larger than max_crew"
	}
	covered := make([]bool, len(t.Needs))
	for i, m := range crew {
		if slices.ContainsFunc(crew[:i], func(other model.Member) bool { return other.Worker == m.Worker }) {
			return "a worker is in its crew twice"
		}
		if fault := memberFault(r, t, m, covered); fault != "" {
			return fault
		}
	}
	if slices.Contains(covered, false) {
		return "one of its skills is given to nobody"
	}
	return ""
}

func memberFault(r *model.Round, t *model.Task, m model.Member, covered []bool) string {
	switch w := m.Worker; {
	case !r.IsOpen(w):
		return "a member has left or has no room"
	case !w.Reaches(t):
		return "it is outside a member's radius"
	case t.DeclinedBy(w):
		return "a member has declined it"
	}
	for k, need := range m.Needs {
		if need < 0 || need >= len(covered) || covered[need] {
			return "a skill is given twice, or is not one of its own"
		}
		covered[need] = true
		skill := t.Needs[need].Skill
		if _, has := m.Worker.Fee(skill); !has {
			return "a member is given a skill that it lacks"
		}
		if slices.ContainsFunc(m.Needs[:k], func(other int) bool { return t.Needs[other].Skill == skill }) {
			return "a repeated skill is given to one member twice"
		}
	}
	return ""
}
