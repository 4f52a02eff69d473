package totp

import (
	"iter"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// demand is one skill's T_rare, and the size of its W_rare.
type demand struct {
	skill   model.Skill
	teams   []*team
	workers int
}

// rarestFirst is lines 2-4 of Algorithm 1. It gives each skill once, with the
// teams that still want it, counting them afresh each time. Last comes anybody.
func rarestFirst(workers []*model.Worker, teams []*team) iter.Seq2[model.Skill, []*team] {
	return func(yield func(model.Skill, []*team) bool) {
		demands := demandsOf(workers, teams)
		for len(demands) > 0 {
			rarest := 0
			for i, d := range demands {
				d.teams = slices.DeleteFunc(d.teams, func(m *team) bool { return !m.Wants(d.skill) })
				if r := demands[rarest]; len(d.teams)*r.workers > len(r.teams)*d.workers {
					rarest = i
				}
			}
			if d := demands[rarest]; !yield(d.skill, d.teams) {
				return
			}
			demands = slices.Delete(demands, rarest, rarest+1)
		}
		yield(anybody, teams)
	}
}

// demandsOf lists, by name, the skills that some team wants and some worker has.
func demandsOf(workers []*model.Worker, teams []*team) []*demand {
	var demands []*demand
	bySkill := map[model.Skill]*demand{}
	for _, m := range teams {
		for _, need := range m.task.Needs {
			d := bySkill[need.Skill]
			if d == nil {
				d = &demand{skill: need.Skill}
				demands, bySkill[need.Skill] = append(demands, d), d
			}
			if len(d.teams) == 0 || d.teams[len(d.teams)-1] != m {
				d.teams = append(d.teams, m)
			}
		}
	}
	for _, w := range workers {
		for _, a := range w.Skills {
			if d := bySkill[a.Skill]; d != nil {
				d.workers++
			}
		}
	}
	demands = slices.DeleteFunc(demands, func(d *demand) bool { return d.workers == 0 })
	slices.SortFunc(demands, func(a, b *demand) int { return strings.Compare(a.skill.Value(), b.skill.Value()) })
	return demands
}
