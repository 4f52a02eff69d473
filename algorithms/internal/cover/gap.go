package cover

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Helps reports whether a worker has one of a task's skills, or the task wants none.
func Helps(w *model.Worker, t *model.Task) bool {
	needs, _ := w.Covers(t)
	return needs > 0 || len(t.Needs) == 0
}

// Repeats is the most times that a task lists any one skill, and so the fewest members that its crew can have.
func Repeats(t *model.Task) int {
	most := 1
	for i, need := range t.Needs {
		n := 1
		for _, earlier := range t.Needs[:i] {
			if earlier.Skill == need.Skill {
				n++
			}
		}
		most = max(most, n)
	}
	return most
}

// Gap is the needs of a task that a growing crew has yet to cover.
type Gap struct {
	task *model.Task
	open []int // indexes into the task's needs, ascending
}

// NewGap starts with every need open.
func NewGap(t *model.Task) *Gap {
	g := &Gap{t, make([]int, len(t.Needs))}
	for i := range g.open {
		g.open[i] = i
	}
	return g
}

// Len counts the open needs.
func (g *Gap) Len() int { return len(g.open) }

// Open gives the open needs, as ascending indexes into the task's. The slice is the Gap's own.
func (g *Gap) Open() []int { return g.open }

// Wants reports whether a skill is among the open needs.
func (g *Gap) Wants(s model.Skill) bool { return g.find(s) >= 0 }

// Offer counts the open needs that a new member would cover, and sums its fees for them.
func (g *Gap) Offer(w *model.Worker) (needs int, fees model.Money) {
	for _, a := range w.Skills {
		if g.find(a.Skill) >= 0 {
			needs, fees = needs+1, fees+a.Fee
		}
	}
	return needs, fees
}

// Fill gives a new member all the open needs that it can cover, as a Member's Needs.
func (g *Gap) Fill(w *model.Worker) []int {
	var needs []int
	for _, a := range w.Skills {
		if need := g.close(a.Skill); need >= 0 {
			needs = append(needs, need)
		}
	}
	slices.Sort(needs)
	return needs
}

// close covers the first open need for a skill and gives its index, or -1.
func (g *Gap) close(s model.Skill) int {
	i := g.find(s)
	if i < 0 {
		return -1
	}
	need := g.open[i]
	g.open = slices.Delete(g.open, i, i+1)
	return need
}

func (g *Gap) find(s model.Skill) int {
	for i, need := range g.open {
		if g.task.Needs[need].Skill == s {
			return i
		}
	}
	return -1
}
