package mssc

import "github.com/muster-dispatch/muster/algorithms/model"

// Groups gives the ids in each group into which Fig. 6 divides a round's tasks.
func Groups(r *model.Round, groups int) (ids [][]string) {
	for _, group := range decompose(newGraph(r, r.Tasks()).tasks, groups) {
		var own []string
		for _, t := range group {
			own = append(own, t.ID)
		}
		ids = append(ids, own)
	}
	return ids
}

// Subproblem is a compact part of a round, with what each cost model predicts for it.
type Subproblem struct {
	Greedy, Divide         func()
	GreedyCost, DivideCost float64
}

// Subproblems divides a round into groups.
func Subproblems(r *model.Round, groups int) (all []Subproblem) {
	g := newGraph(r, r.Tasks())
	for _, tasks := range decompose(g.tasks, groups) {
		s := g.measure(tasks)
		all = append(all, Subproblem{func() { g.greedy(tasks) }, func() { g.divideAndConquer(tasks) }, s.greedyCost(), s.divideCost(s.bestGroups())})
	}
	return all
}
