package mssc

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/merge"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// divideAndConquer is Fig. 7.
func (g *graph) divideAndConquer(tasks []*task) *draft.Draft {
	if len(tasks) == 1 {
		return g.setCover(tasks[0]) // line 8
	}
	return g.conquer(decompose(tasks, g.measure(tasks).bestGroups()), g.divideAndConquer)
}

// adaptive is Fig. 10.
func (g *graph) adaptive(tasks []*task) *draft.Draft {
	s := g.measure(tasks)
	groups := s.bestGroups()
	if len(tasks) == 1 || s.greedyCost() < costRatio*s.divideCost(groups) { // line 4
		return g.greedy(tasks)
	}
	return g.conquer(decompose(tasks, groups), g.adaptive)
}

// conquer solves each subproblem as if it had all the workers, and merges the answers (lines 4 to 11 of Fig. 7).
func (g *graph) conquer(subproblems [][]*task, solve func([]*task) *draft.Draft) *draft.Draft {
	proposals := make([]model.Proposal, len(subproblems))
	for i, tasks := range subproblems {
		proposals[i] = solve(tasks).Proposal()
	}
	return merge.Merge(g.round, proposals).Draft
}

// setCover is the classical greedy algorithm for one task: least pay for each skill newly covered.
func (g *graph) setCover(t *task) *draft.Draft {
	perSkill := func(b bid) float64 { return float64(b.pay) / float64(max(1, b.needs)) }
	c := newCrew(t)
	for !c.Complete() {
		b, found := g.best(c, g.candidates(c, nil), func(a, b bid) int { return cmp.Or(cmp.Compare(perSkill(b), perSkill(a)), a.needs-b.needs) })
		if !found {
			break
		}
		g.join(c, b)
	}
	g.release(c)
	return g.draftOf(c)
}

// decompose is Fig. 6. It sweeps from the west, and gives each anchor the
// nearest of the tasks that remain. Each group is in order of id.
func decompose(tasks []*task, groups int) [][]*task {
	sweep := slices.SortedStableFunc(slices.Values(tasks), func(a, b *task) int {
		return cmp.Or(cmp.Compare(a.Place.X, b.Place.X), cmp.Compare(a.Place.Y, b.Place.Y))
	})
	var remaining spatial.Index[int]
	entries := make([]spatial.Entry[int], len(sweep))
	for i, t := range sweep {
		entries[i] = spatial.Entry[int]{Key: &t.ID, Value: i}
		remaining.Put(&entries[i], t.At, 0, model.AnyMask)
	}
	size := (len(tasks) + groups - 1) / groups
	var subproblems [][]*task
	for anchor := range sweep {
		if !entries[anchor].Indexed() {
			continue
		}
		remaining.Remove(&entries[anchor])
		var nearest []int
		for i := range remaining.Nearest(spatial.Query{At: sweep[anchor].At, RadiusKm: math.Inf(1), Mask: model.AnyMask}) {
			if len(nearest) == size-1 {
				break
			}
			nearest = append(nearest, i)
		}
		group := []*task{sweep[anchor]}
		for _, i := range nearest {
			remaining.Remove(&entries[i])
			group = append(group, sweep[i])
		}
		slices.SortFunc(group, func(a, b *task) int { return strings.Compare(a.ID, b.ID) })
		subproblems = append(subproblems, group)
	}
	return subproblems
}
