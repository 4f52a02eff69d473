package algorithms

import "github.com/muster-dispatch/muster/algorithms/dasc"

func fromDASC() []Algorithm {
	all := []Algorithm{
		{Name: "dasc-greedy", Summary: "assigns the largest set of a task and its prerequisites first", Solve: dasc.Greedy},
		{Name: "dasc-game", Summary: "workers choose tasks in turn until none would change", Solve: dasc.Game},
		{Name: "dasc-gt", Summary: "dasc-game, stopped when under 5% of the workers change", Solve: dasc.GameToThreshold},
		{Name: "dasc-gg", Summary: "dasc-game, started from dasc-greedy", Solve: dasc.GreedyThenGame},
		{Name: "closest", Summary: "baseline: each worker picks its nearest task, blind to prerequisites", Solve: dasc.Closest},
		{Name: "dasc-exact", Summary: "the most tasks possible, by search; refuses a large round", Solve: dasc.Exact},
	}
	for i := range all {
		all[i].Source, all[i].LeavesAlone = "DA-SC", dasc.LeavesAlone
	}
	return all
}
