package crews

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// proof is the state of the branch and bound for a large task, which follows the Lagrangian heuristic and
// prunes by its rewards. It gives each skill in turn, the rarest first, to a member or to a further candidate.
type proof struct {
	bids   [][]bid   // by skill, the lowest fee first
	order  []int     // the skills
	fees   []float64 // by size of the partial crew and by skill: the least that a member asks
	barred []bool    // by candidate: every crew with it has been tried
	widest int       // the most skills that a candidate has
}

type bid struct {
	candidate int32
	fee, net  float64
}

// prove betters an answer, and shows it to be the cheapest if it can within f.ProofMoves.
// It passes over a task with a repeated skill, or with candidates who cost less than nothing.
func (f *Finder) prove(a Answer, limit float64) Answer {
	t, p, b := f.task, &f.proof, &f.branch
	if f.ProofMoves == 0 || a.Lower >= min(a.Cost, limit) || t.repeats() || t.fans {
		return a
	}
	skills, surplus := len(t.demand), 0.0
	p.bids, p.order, p.widest = make([][]bid, skills), p.order[:0], 0
	for _, usable := range f.large.usable {
		c := &t.Candidates[usable.candidate]
		net := f.netCost(c)
		for _, o := range t.offersOf(c) {
			p.bids[o.Skill] = append(p.bids[o.Skill], bid{usable.candidate, o.Fee, net})
		}
		surplus, p.widest = surplus+min(0, net), max(p.widest, int(c.offers))
	}
	for s, bids := range p.bids {
		slices.SortStableFunc(bids, func(x, y bid) int { return cmp.Or(compare(x.fee, y.fee), compare(x.net, y.net)) })
		p.order = append(p.order, s)
	}
	slices.SortStableFunc(p.order, func(x, y int) int { return len(p.bids[x]) - len(p.bids[y]) })
	p.fees, p.barred = filled(p.fees, skills*(min(skills, t.maxCrew)+1), inf), filled(p.barred, len(t.Candidates), false)

	b.partial, b.cost, b.lower, b.left = b.partial[:0], min(a.Cost, limit), a.Lower, f.ProofMoves
	f.give(p.order, node{earliest: model.Always, latest: model.Never}, surplus)
	f.Work += int64(f.ProofMoves - b.left)
	if b.cost < min(a.Cost, limit) {
		a.Crew, a.Cost = f.crew, f.priced(f.crew)
	}
	if b.left > 0 {
		a.Lower = min(a.Cost, limit)
	}
	return a
}

// give finds members for the open skills. surplus is the most by which the rewards overstate what further members cost.
func (f *Finder) give(open []int, n node, surplus float64) {
	t, p, b := f.task, &f.proof, &f.branch
	fees := p.feesOf(len(b.partial))
	lower, uncovered, seats := n.cost+surplus, 0, t.maxCrew-len(b.partial)
	for _, s := range open {
		if lower += min(f.large.reward[s], fees[s]); fees[s] == inf {
			uncovered++
		}
	}
	switch {
	case len(open) == 0 && n.cost < b.cost:
		b.cost, f.crew = n.cost, append(f.crew[:0], b.partial...)
		return
	case len(open) == 0 || lower >= b.cost || uncovered > seats*p.widest:
		return
	}
	s := open[0]
	var tried []int32
	for _, k := range p.bids[s] {
		if k.fee >= fees[s] || seats == 0 || !f.searching() {
			break
		}
		c := &t.Candidates[k.candidate]
		if p.barred[k.candidate] {
			continue
		}
		if uncovered-t.newSkills(c, fees) <= (seats-1)*p.widest {
			f.giveWith(k, open[1:], n, surplus-min(0, k.net))
		}
		// Later bids ask no less for this skill, so a crew with this candidate might as well give it to this one.
		p.barred[k.candidate], tried, surplus = true, append(tried, k.candidate), surplus-min(0, k.net)
	}
	if n.cost, n.pay = n.cost+fees[s], n.pay+fees[s]; fees[s] < inf && n.pay <= t.Budget {
		f.give(open[1:], n, surplus)
	}
	for _, c := range tried {
		p.barred[c] = false
	}
}

// giveWith is give, once a bidder has joined.
func (f *Finder) giveWith(k bid, open []int, n node, surplus float64) {
	c, p, b := &f.task.Candidates[k.candidate], &f.proof, &f.branch
	next, ok := f.join(n, k.candidate, f.costOf(c)+k.fee, k.fee)
	if !ok {
		return
	}
	fees := p.feesOf(len(b.partial))
	copy(fees, p.feesOf(len(b.partial)-1))
	for _, o := range f.task.offersOf(c) {
		fees[o.Skill] = min(fees[o.Skill], o.Fee)
	}
	f.give(open, next, surplus)
	b.partial = b.partial[:len(b.partial)-1]
}

func (p *proof) feesOf(members int) []float64 { return p.fees[members*len(p.order):][:len(p.order)] }

// newSkills counts those of a candidate's skills for which no member asks a fee.
func (t *Task) newSkills(c *Candidate, fees []float64) (n int) {
	for _, o := range t.offersOf(c) {
		if fees[o.Skill] == inf {
			n++
		}
	}
	return n
}
