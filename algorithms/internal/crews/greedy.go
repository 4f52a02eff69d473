package crews

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// greedy builds a trial crew for a large task, and gives its priced cost
// whether or not it fits max_crew and the budget: +Inf if it is no cover.
func (f *Finder) greedy() float64 {
	t, m := f.task, &f.large
	copy(m.open, t.demand)
	m.trial, m.live = m.trial[:0], append(m.live[:0], m.usable...)
	earliest, latest := model.Always, model.Never
	for c := f.pick(); c != nil; c = f.pick() {
		m.trial = append(m.trial, *c)
		for _, o := range t.offersOf(c) {
			m.open[o.Skill]--
		}
		earliest, latest = max(earliest, c.Earliest), min(latest, c.Latest)
		m.live = slices.DeleteFunc(m.live, func(i int32) bool {
			other := &t.Candidates[i]
			return other.Worker == c.Worker || other.Earliest > latest || other.Latest < earliest
		})
	}
	if slices.Max(m.open) > 0 {
		return inf
	}
	cost, pay := f.prune()
	if len(m.trial) > t.maxCrew {
		m.perMember = float64(2*m.perMember) + max(1, max(cost, -cost)/float64(len(m.trial)))
	}
	if pay > t.Budget {
		m.perPay = float64(4*m.perPay) + 0.25
	}
	if t.fans {
		f.addLargeFans()
	}
	return cost
}

// pick gives the candidate with the best net cost for each open need that it
// meets, or nil if none meets any. It forgets those who meet none.
func (f *Finder) pick() (best *Candidate) {
	t, m := f.task, &f.large
	f.Work += int64(len(m.live))
	live, least := m.live[:0], inf
	for _, i := range m.live {
		c := &t.Candidates[i]
		net, met := f.costOf(c)+m.perMember+float64(m.perPay*c.Pay), 0.0
		for _, o := range t.offersOf(c) {
			if m.open[o.Skill] > 0 {
				net, met = net+float64((1+m.perPay)*o.Fee)-m.reward[o.Skill], met+1
			}
		}
		if met == 0 {
			continue
		}
		live = append(live, i)
		if net += memberCost; net > 0 {
			net /= met
		} else {
			net *= met
		}
		if net < least {
			best, least = c, net
		}
	}
	m.live = live
	return best
}

// prune takes out of the trial crew, dearest first, those whom the others make needless.
func (f *Finder) prune() (cost, pay float64) {
	t, m := f.task, &f.large
	own := func(c Candidate) float64 { return f.costOf(&c) }
	priced := func(crew Crew) (cost, pay float64) {
		cost, pay = f.tally(t, crew)
		for _, c := range crew {
			cost += f.price(c.Worker)
		}
		return cost, pay
	}
	slices.SortStableFunc(m.trial, func(a, b Candidate) int { return compare(own(a), own(b)) })
	cost, pay = priced(m.trial)
	for i := len(m.trial) - 1; i >= 0; i-- {
		c := m.trial[i]
		if slices.ContainsFunc(t.offersOf(&c), func(o Offer) bool { return m.open[o.Skill] == 0 }) {
			continue
		}
		breaks := len(m.trial) > t.maxCrew || pay > t.Budget
		m.trial = slices.Delete(m.trial, i, i+1)
		if lessCost, lessPay := priced(m.trial); lessCost <= cost || breaks {
			cost, pay = lessCost, lessPay
			for _, o := range t.offersOf(&c) {
				m.open[o.Skill]++
			}
		} else {
			m.trial = slices.Insert(m.trial, i, c)
		}
	}
	return cost, pay
}

// addLargeFans fills the trial crew's spare places with those who cost less than nothing.
func (f *Finder) addLargeFans() {
	t, m := f.task, &f.large
	m.gains = m.gains[:0]
	for _, i := range m.usable {
		if c := &t.Candidates[i]; f.costOf(c) < 0 {
			m.gains = append(m.gains, rank{f.costOf(c), i})
		}
	}
	slices.SortStableFunc(m.gains, func(a, b rank) int { return compare(a.key, b.key) })
	for _, fan := range m.gains {
		if len(m.trial) >= t.maxCrew {
			return
		}
		if with := append(m.trial, t.Candidates[fan.candidate]); f.Cost(t, with) < inf { //nolint:gocritic // kept only if it fits
			m.trial = with
		}
	}
}
