package mssc

import (
	"math"
	"slices"
)

// costRatio is C_gdc over C_greedy (Section 6.2): what a unit of each cost model
// takes in time. BenchmarkCostModel measures it, and it is fixed here so that no result depends on a clock.
const costRatio = 700

// shape is what the cost models know of a subproblem, under the paper's names.
type shape struct {
	m, n       float64 // tasks, and workers in a valid pair with one
	degT, degW float64 // the mean number of pairs of a task, and of a worker
	ns         float64 // workers in more than one pair
}

func (g *graph) measure(tasks []*task) shape {
	s := shape{m: float64(len(tasks))}
	degrees := slices.Grow(g.scratch.degrees[:0], len(g.workers))[:len(g.workers)]
	pairs := 0.0
	for _, t := range tasks {
		pairs += float64(len(t.pairs))
		for _, p := range t.pairs {
			switch degrees[p.worker]++; degrees[p.worker] {
			case 1:
				s.n++
			case 2:
				s.ns++
			}
		}
	}
	for _, t := range tasks {
		for _, p := range t.pairs {
			degrees[p.worker] = 0
		}
	}
	g.scratch.degrees = degrees
	s.degT, s.degW = pairs/s.m, pairs/max(1, s.n)
	return s
}

// bestGroups minimises Eq. 4 over the integers from 2. The cost falls and then
// rises, so the search stops at the turn. (Eq. 5, its derivative, is misprinted.)
func (s shape) bestGroups() int {
	groups := 2
	for float64(groups) < s.m && s.divideCost(groups+1) < s.divideCost(groups) {
		groups++
	}
	return groups
}

// divideCost is Eq. 4, for the levels that remain below a subproblem.
func (s shape) divideCost(groups int) float64 {
	g := float64(groups)
	decomposing := float64(s.m*s.n) + float64(s.m*(g+1)*math.Log(s.m)/math.Log(g)) // F_D
	conquering := float64((s.m - 1) / (g - 1) * s.degT * s.degT)                   // the sum of F_C
	merging := float64(s.ns * (s.degW - 1))                                        // F_M
	return decomposing + conquering + merging
}

// greedyCost is Eq. 6, without its constant.
func (s shape) greedyCost() float64 {
	return float64(s.m*s.n) + float64(s.n*s.degT*(float64(3*s.m)+s.degW)) + float64(s.m*s.degT*s.degT)
}
