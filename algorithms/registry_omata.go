package algorithms

import "github.com/muster-dispatch/muster/algorithms/omata"

func fromOMATA() []Algorithm {
	const source = "OMATA"
	return []Algorithm{
		{Name: "arrival-order", Source: source, Solve: omata.ArrivalOrder, Summary: "on each arrival, a crew of the workers who came first"},
		{Name: "online-exact", Source: source, Solve: omata.Exact, Summary: "on each arrival, the cheapest crew"},
		{Name: "online-greedy", Source: source, Solve: omata.Greedy, Summary: "on each arrival, a crew grown by least pay for each skill"},
	}
}
