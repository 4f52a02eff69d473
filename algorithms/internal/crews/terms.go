package crews

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// TaskOf starts the search for a task's crew, with no candidates. A task with no skills gets one, which every worker has.
func TaskOf(t *model.Task) Task {
	skills, demand := make([]model.Skill, 0, len(t.Needs)), make([]int, 0, max(1, len(t.Needs)))
	for _, n := range t.Needs {
		if i := slices.Index(skills, n.Skill); i >= 0 {
			demand[i]++
		} else {
			skills, demand = append(skills, n.Skill), append(demand, 1)
		}
	}
	if len(demand) == 0 {
		demand = append(demand, 1)
	}
	task := NewTask(demand, t.MaxCrew, float64(t.Budget))
	task.Skills = skills
	return task
}

// Demand gives, for each skill, how many members must supply it.
func (t *Task) Demand() []int { return t.demand }

// Offers appends what a worker can supply.
func (t *Task) Offers(offers []Offer, w *model.Worker) []Offer {
	if len(t.Skills) == 0 {
		return append(offers, Offer{})
	}
	for _, a := range w.Skills {
		if s := slices.Index(t.Skills, a.Skill); s >= 0 {
			offers = append(offers, Offer{Skill: s, Fee: float64(a.Fee)})
		}
	}
	return offers
}

// Members gives a crew in the model's terms, by worker id. Of members who ask the same for a skill, the first gets it.
func (t *Task) Members(of *model.Task, crew Crew, worker func(number int32) *model.Worker) []model.Member {
	members, given := make([]model.Member, len(crew)), make([]bool, len(of.Needs))
	for m, skills := range t.split(crew) {
		members[m].Worker = worker(crew[m].Worker)
		for need := range of.Needs {
			k := slices.IndexFunc(skills, func(s int) bool { return t.Skills[s] == of.Needs[need].Skill })
			if k >= 0 && !given[need] {
				members[m].Needs, given[need] = append(members[m].Needs, need), true
				skills = slices.Delete(skills, k, k+1)
			}
		}
	}
	slices.SortFunc(members, func(a, b model.Member) int { return strings.Compare(a.Worker.ID, b.Worker.ID) })
	return members
}
