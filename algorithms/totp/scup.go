package totp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// SCUP is the Skill Cover and Utility Priority algorithm (Algorithm 2): in order
// of start, each task gets a small crew that covers it, and then the workers who like it most.
func SCUP(r *model.Round) (model.Proposal, error) {
	d := draft.New(r)
	tasks := slices.Clone(r.ActiveTasks())
	slices.SortStableFunc(tasks, func(a, b *model.Task) int { // line 1
		return cmp.Compare(max(r.Now, a.StartAfter), max(r.Now, b.StartAfter))
	})
	var able []cover.Candidate
	for _, t := range tasks {
		o := d.Open(t)
		if !o.Ready {
			continue
		}
		able = able[:0] // line 6
		for w := range r.WorkersInReach(t, t.Mask) {
			if c, ok := cover.Bid(d, w, o); ok {
				able = append(able, c)
			}
		}
		if crew := coverSkills(t, able); crew.Complete() {
			fillUp(t, crew, able)
			d.Assign(t, crew.Members) // lines 16-21
		}
	}
	return d.Proposal(), nil
}

// coverSkills is lines 7-11. Line 9 counts the skills that are still uncovered.
func coverSkills(t *model.Task, able []cover.Candidate) *cover.Crew {
	crew := cover.NewCrew(t)
	for !crew.Complete() && !crew.Full() {
		var best cover.Candidate
		most := 0
		for _, c := range able {
			skills, pay := crew.Gain(c)
			better := skills > most || skills == most && most > 0 && c.Worker.ID < best.Worker.ID
			if better && crew.Pay+pay <= t.Budget && crew.Admits(c) {
				best, most = c, skills
			}
		}
		if most == 0 {
			break
		}
		crew.Join(best)
	}
	return crew
}

// fillUp is lines 12-15, but for workers who would add nothing to the utility.
func fillUp(t *model.Task, crew *cover.Crew, able []cover.Candidate) {
	if crew.Full() {
		return
	}
	type volunteer struct {
		cover.Candidate
		satisfaction model.Money
	}
	var keen []volunteer
	for _, c := range able {
		if u := c.Worker.Satisfaction(t); u > c.Cost {
			keen = append(keen, volunteer{c, u})
		}
	}
	slices.SortFunc(keen, func(a, b volunteer) int {
		return cmp.Or(cmp.Compare(b.satisfaction, a.satisfaction), strings.Compare(a.Worker.ID, b.Worker.ID))
	})
	for _, v := range keen {
		if !crew.Full() && crew.Pay+v.Cost <= t.Budget && crew.Admits(v.Candidate) {
			crew.Join(v.Candidate)
		}
	}
}
