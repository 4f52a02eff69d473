package crews

import (
	"math"
	"slices"
)

// multipliers is the state of the heuristic for large tasks, which follows
// Caprara, Fischetti and Toth's for set covering. Each skill has a reward. A
// candidate whose rewards exceed its cost joins, which bounds the optimum from
// below; subgradient steps move the rewards, and greedy passes that they
// guide build crews.
type multipliers struct {
	reward   []float64 // by skill
	rewarded bool      // if not, every reward is 0
	open     []int     // by skill: the demand that is not yet met
	usable   []option  // the candidates who have a finite price
	live     []option
	gains    []rank
	trial    Crew

	// When a greedy crew is too large or paid too much, later passes are charged for it.
	perMember, perPay float64
}

const (
	// rescueSteps are added to Steps for as long as no crew has been found.
	rescueSteps = 8
	// greedyEvery is how many steps go to each greedy pass, which costs far more than a step.
	greedyEvery = 3
	// patience is how many steps may fail to raise the bound before steps are halved.
	patience = 12
)

func (f *Finder) cheapestLarge(limit float64, steps int) Answer {
	m := &f.large
	if !f.listUsable() {
		return Answer{nil, inf, limit}
	}
	f.startRewards()
	a := Answer{nil, inf, -inf}
	pace, stale, target := 1.0, 0, inf
	for step := 0; step <= steps || a.Crew == nil && step <= steps+rescueSteps; step++ {
		if step%greedyEvery == 0 || step >= steps {
			target = min(target, f.greedy())
			if cost := f.priced(m.trial); cost < min(a.Cost, limit) {
				f.crew = append(f.crew[:0], m.trial...)
				a.Crew, a.Cost = f.crew, cost
			}
		}
		lower := f.relaxLarge()
		if stale++; lower > a.Lower {
			a.Lower, stale = lower, 0
		} else if stale == patience {
			pace, stale = pace/2, 0
		}
		if a.Lower >= min(a.Cost, limit) {
			break
		}
		if gap := min(target, limit) - lower; gap > 0 && gap < inf {
			f.moveRewards(float64(pace * gap))
		}
	}
	a.Lower = min(a.Lower, a.Cost, limit)
	return a
}

// listUsable starts a search with no rewards. It reports false if some skill has too few candidates.
func (f *Finder) listUsable() bool {
	t, m := f.task, &f.large
	m.reward, m.open = filled(m.reward, len(t.demand), 0), append(m.open[:0], t.demand...)
	m.usable, m.perMember, m.perPay, m.rewarded = m.usable[:0], 0, 0, false
	for i := range t.Candidates {
		c := &t.Candidates[i]
		o := option{cost: f.costOf(c), candidate: int32(i)}
		if o.cost == inf {
			continue
		}
		for _, offer := range t.offersOf(c) {
			o.skills |= skillBit(offer.Skill)
			m.open[offer.Skill]--
		}
		m.usable = append(m.usable, o)
	}
	return slices.Max(m.open) <= 0 && t.MostRepeated() <= t.maxCrew
}

// startRewards rewards each skill with the least that it costs as a share of a candidate.
func (f *Finder) startRewards() {
	t, m := f.task, &f.large
	m.reward, m.rewarded = filled(m.reward, len(t.demand), inf), true
	for _, o := range m.usable {
		c := &t.Candidates[o.candidate]
		for _, offer := range t.offersOf(c) {
			m.reward[offer.Skill] = min(m.reward[offer.Skill], math.Floor(max(0, o.cost)/float64(c.offers))+offer.Fee)
		}
	}
}

// relaxLarge gives the bound at the present rewards, and leaves in open the demand that its crew does not meet.
func (f *Finder) relaxLarge() (lower float64) {
	t, m := f.task, &f.large
	m.gains = m.gains[:0]
	for _, o := range m.usable {
		if cost := f.netCost(&t.Candidates[o.candidate]); cost < 0 {
			m.gains = append(m.gains, rank{cost, o.candidate})
		}
	}
	f.Work += int64(len(m.usable))
	if len(m.gains) > t.maxCrew {
		slices.SortStableFunc(m.gains, func(a, b rank) int { return compare(a.key, b.key) })
		m.gains = m.gains[:t.maxCrew]
	}
	copy(m.open, t.demand)
	for _, g := range m.gains {
		lower += g.key
		for _, o := range t.offersOf(&t.Candidates[g.candidate]) {
			if o.Fee < m.reward[o.Skill] {
				m.open[o.Skill]--
			}
		}
	}
	for s, d := range t.demand {
		lower += float64(float64(d) * m.reward[s])
	}
	return lower
}

// netCost is a candidate's priced cost, less the rewards that exceed its fees.
func (f *Finder) netCost(c *Candidate) float64 {
	cost := f.costOf(c)
	for _, o := range f.task.offersOf(c) {
		cost += min(0, o.Fee-f.large.reward[o.Skill])
	}
	return cost
}

func (f *Finder) moveRewards(gap float64) {
	m, norm := &f.large, 0
	for s, open := range m.open {
		if open > 0 || m.reward[s] > 0 {
			norm += open * open
		}
	}
	for s, open := range m.open {
		m.reward[s] = max(0, m.reward[s]+math.Round(gap*float64(open)/float64(max(1, norm))))
	}
}
