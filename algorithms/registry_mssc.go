package algorithms

import "github.com/muster-dispatch/muster/algorithms/mssc"

func fromMSSC() []Algorithm {
	const source = "MS-SC"
	return []Algorithm{
		{Name: "greedy", Source: source, Summary: "builds crews by the worker and task that add most, one pair at a time", Solve: mssc.Greedy},
		{Name: "gdc", Source: source, Summary: "covers each task alone, then merges the crews and settles their conflicts", Solve: mssc.GDC},
		{Name: "adaptive", Source: source, Summary: "divides as gdc does until a cost model favours greedy", Solve: mssc.Adaptive},
		{Name: "random", Source: source, Summary: "baseline: the best of ten random assignments", Solve: mssc.Random},
	}
}
