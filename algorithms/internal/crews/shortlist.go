package crews

import "slices"

const (
	// tableNeeds is the most needs for which filling the whole table, to rank candidates, is cheap.
	tableNeeds = 8
	// rankingSteps is how many Lagrangian steps rank the candidates of a larger task.
	rankingSteps = 6
)

// rank is a candidate and what speaks against it.
type rank struct {
	key       float64
	candidate int32
}

// Shortlist makes short a copy of the task with only its most promising candidates at
// these prices: the best few for each skill, and the keenest few. It reuses short's memory.
func (f *Finder) Shortlist(short, t *Task, prices []float64, few int) {
	list := short.Candidates[:0]
	*short = *t
	if len(t.Candidates) <= few*len(t.demand) {
		short.Candidates = append(list, t.Candidates...) //nolint:gocritic // reuses the memory
		return
	}
	f.task, f.prices = t, prices
	var found Crew
	if t.needs <= tableNeeds {
		f.relax(inf)
	} else {
		found = f.cheapestLarge(inf, rankingSteps).Crew
	}
	width := few + t.MostRepeated() - 1
	f.ranks = filled(f.ranks, width*(len(t.demand)+1), rank{inf, -1})
	keenest := f.ranks[width*len(t.demand):]
	for i := range t.Candidates {
		c := &t.Candidates[i]
		key := -inf
		if !found.Has(c.Worker) {
			key = f.promise(c)
		}
		for _, o := range t.offersOf(c) {
			insert(f.ranks[o.Skill*width:][:width], rank{key, int32(i)})
		}
		if c.Cost < 0 {
			insert(keenest, rank{f.costOf(c), int32(i)})
		}
	}
	f.Work += 2 * int64(len(t.Candidates))
	slices.SortFunc(f.ranks, func(a, b rank) int { return int(a.candidate - b.candidate) })
	last := int32(-1)
	for _, r := range f.ranks {
		if r.candidate != last {
			list, last = append(list, t.Candidates[r.candidate]), r.candidate
		}
	}
	short.Candidates = list
}

// promise is the relaxed cost of the best crew that has a candidate in it, or for a larger task its cost net of rewards.
func (f *Finder) promise(c *Candidate) float64 {
	t, cost := f.task, f.costOf(c)
	switch {
	case t.needs > tableNeeds:
		return f.netCost(c)
	case !t.fees:
		return cost + f.rest(t.without(t.all(), c.skills), t.maxCrew-1)
	}
	least := inf
	for _, p := range f.partsOf(c) {
		least = min(least, p.cost+f.rest(t.without(t.all(), p.skills), t.maxCrew-1))
	}
	return cost + least
}

// insert puts r in a sorted list, dropping the last.
func insert(list []rank, r rank) {
	i := len(list)
	for ; i > 0 && r.key < list[i-1].key; i-- {
		if i < len(list) {
			list[i] = list[i-1]
		}
	}
	if i < len(list) {
		list[i] = r
	}
}
