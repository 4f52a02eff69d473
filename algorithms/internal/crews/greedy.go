package crews

import (
	"math/bits"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// option is a candidate as the greedy passes scan it.
type option struct {
	skills    uint64  // a bit for each skill; past 64 of them, several share one
	cost      float64 // with its price
	candidate int32
}

func skillBit(skill int) uint64 { return 1 << (skill % 64) }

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
		if c.Earliest <= earliest && c.Latest >= latest && !t.repeats() {
			continue // it rules nobody out, and has nothing more to give
		}
		earliest, latest = max(earliest, c.Earliest), min(latest, c.Latest)
		m.live = slices.DeleteFunc(m.live, func(o option) bool {
			other := &t.Candidates[o.candidate]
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
func (f *Finder) pick() *Candidate {
	t, m := f.task, &f.large
	f.Work += int64(len(m.live))
	var open uint64
	for s, n := range m.open {
		if n > 0 {
			open |= skillBit(s)
		}
	}
	// With no fees or rewards to add up, a candidate's skills need only be counted.
	counted := !m.rewarded && !t.fees && m.perPay == 0 && len(m.open) <= 64
	live, best, least := m.live[:0], int32(-1), inf
	for _, o := range m.live {
		net, met := o.cost+m.perMember, float64(bits.OnesCount64(o.skills&open))
		if met > 0 && !counted {
			net, met = f.netGain(&t.Candidates[o.candidate], net)
		}
		if met == 0 {
			continue
		}
		live = append(live, o)
		if net += memberCost; net > 0 {
			net /= met
		} else {
			net *= met
		}
		if net < least {
			best, least = o.candidate, net
		}
	}
	if m.live = live; best < 0 {
		return nil
	}
	return &t.Candidates[best]
}

// netGain counts the open needs that a candidate meets, and adds to its cost the fees for them, less their rewards.
func (f *Finder) netGain(c *Candidate, cost float64) (net, met float64) {
	m := &f.large
	net = cost + float64(m.perPay*c.Pay)
	for _, o := range f.task.offersOf(c) {
		if m.open[o.Skill] > 0 {
			net, met = net+float64((1+m.perPay)*o.Fee)-m.reward[o.Skill], met+1
		}
	}
	return net, met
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
		if !breaks && own(c) < 0 {
			continue
		}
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

// addLargeFans fills the trial crew's spare places with those who cost less than nothing, the keenest first.
func (f *Finder) addLargeFans() {
	t, m := f.task, &f.large
	if len(m.trial) >= t.maxCrew {
		return
	}
	fans := slices.DeleteFunc(append(m.live[:0], m.usable...), func(o option) bool { return o.cost >= 0 || m.trial.Has(t.Candidates[o.candidate].Worker) })
	for len(fans) > 0 && len(m.trial) < t.maxCrew {
		keenest := 0
		for i := range fans {
			if fans[i].cost < fans[keenest].cost {
				keenest = i
			}
		}
		f.Work += int64(len(fans)) / 4
		if with := append(m.trial, t.Candidates[fans[keenest].candidate]); f.Cost(t, with) < inf { //nolint:gocritic // kept only if it fits
			m.trial = with
		}
		fans = slices.Delete(fans, keenest, keenest+1)
	}
}
