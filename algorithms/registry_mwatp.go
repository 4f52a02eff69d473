package algorithms

import "github.com/muster-dispatch/muster/algorithms/mwatp"

func fromMWATP() []Algorithm {
	list := []Algorithm{
		{Name: "delay-planning", Solve: mwatp.DelayPlanning, Summary: "routes; a worker gets new stops only when it has none"},
		{Name: "fast-planning", Solve: mwatp.FastPlanning, Summary: "routes; each new task goes where it adds the least distance"},
		{Name: "nnh", Solve: mwatp.NNH, Summary: "tasks dealt at random; a worker does its nearest next"},
		{Name: "gmcs", Solve: mwatp.GMCS, Summary: "tasks dealt at random; a worker does next the one that leaves it most room"},
	}
	for i := range list {
		list[i].Source, list[i].LeavesAlone = "MWATP", mwatp.LeavesAlone
	}
	return list
}
