package crews

const (
	// HastyNeeds is the most needs for which a hasty search is exact, as long as hastyMoves are enough.
	HastyNeeds = 6
	hastyMoves = 200
	// hastyPasses is how many greedy passes a larger task gets to fit max_crew and the budget.
	hastyPasses = 3
)

// cheapestHasty takes the first crew that a greedy pass gives, and betters it by swaps. It proves no bound.
func (f *Finder) cheapestHasty(limit float64) Answer {
	m := &f.large
	if !f.listUsable() {
		return Answer{nil, inf, limit}
	}
	for range hastyPasses {
		if f.greedy() == inf {
			break
		}
		if cost := f.priced(m.trial); cost < inf {
			if cost = f.swapMembers(cost); cost < limit {
				return Answer{m.trial, cost, -inf}
			}
			break
		}
	}
	return Answer{nil, inf, -inf}
}

// swapMembers replaces each member of the trial crew in turn by the cheapest candidate who has all
// the skills that the others lack, if that lowers the crew's cost. It gives the new cost.
func (f *Finder) swapMembers(cost float64) float64 {
	t, m := f.task, &f.large
	for i, member := range m.trial {
		var others uint64
		for k := range m.trial {
			if k != i {
				others |= t.skillBits(&m.trial[k])
			}
		}
		best, needed := option{cost: f.costOf(&member), candidate: -1}, t.skillBits(&member)&^others
		for _, o := range m.usable {
			if o.cost < best.cost && o.skills&needed == needed && !m.trial.Has(t.Candidates[o.candidate].Worker) {
				best = o
			}
		}
		if f.Work += int64(len(m.usable)) / 4; best.candidate < 0 {
			continue
		}
		m.trial[i] = t.Candidates[best.candidate]
		if swapped := f.priced(m.trial); swapped < cost {
			cost = swapped
		} else {
			m.trial[i] = member
		}
	}
	return cost
}
