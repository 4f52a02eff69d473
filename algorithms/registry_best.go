package algorithms

import "github.com/muster-dispatch/muster/algorithms/best"

func own() []Algorithm {
	return []Algorithm{{
		Name: "best", Source: "muster",
		Summary: "worker prices, exact crews and local search; takes any mix of input",
		Solve:   best.Solve, Repair: best.Repair,
	}}
}
