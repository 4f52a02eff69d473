package crews

import (
	"math/bits"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// branchLimit bounds the moves that one branch and bound looks at. Past it, the
// heuristic for large tasks has fallbackSteps to better the crew and the bound.
const branchLimit, fallbackSteps = 20_000, 40

// branching is the state of the branch and bound. It gives the lowest open need
// to each candidate in turn, and keeps every rule that the table forgets.
type branching struct {
	moves   [ExactNeeds][]move // by lowest skill, most promising first
	partial Crew
	cost    float64 // of the best crew so far, or the limit
	lower   float64
	left    int
}

// move gives a part to a candidate.
type move struct {
	part
	fees    float64
	promise float64 // no crew with this move costs less
}

// node is what the members so far add up to.
type node struct {
	open             uint16
	cost, pay        float64
	earliest, latest model.Time
}

func (f *Finder) branchAndBound(relaxed, limit float64) Answer {
	b := &f.branch
	moves, steps := branchLimit, fallbackSteps
	if f.Hasty {
		moves, steps = hastyMoves, 0
	}
	b.partial, b.cost, b.lower, b.left = b.partial[:0], limit, relaxed, moves
	f.crew = f.crew[:0]
	f.listMoves(limit)
	f.cover(node{open: f.task.all(), earliest: model.Always, latest: model.Never}, 0)
	f.Work += int64(moves - b.left)

	a := Answer{nil, inf, b.cost}
	if b.left <= 0 {
		a.Lower = max(relaxed, f.cheapestLarge(b.cost, steps).Lower)
	}
	if len(f.crew) > 0 {
		a.Crew, a.Cost = f.crew, f.priced(f.crew)
	}
	return a
}

func (f *Finder) listMoves(limit float64) {
	t, b := f.task, &f.branch
	for i := range t.needs {
		b.moves[i] = b.moves[i][:0]
	}
	for i := range t.Candidates {
		c := &t.Candidates[i]
		cost := f.costOf(c)
		if cost == inf {
			continue
		}
		for _, p := range f.partsOf(c) {
			m := move{part{cost + p.cost, int32(i), p.skills}, p.cost, 0}
			m.promise = m.cost + f.rest(t.without(t.all(), p.skills), t.maxCrew-1)
			if lowest := bits.TrailingZeros16(p.skills); m.promise < limit && c.Pay+m.fees <= t.Budget {
				b.moves[lowest] = append(b.moves[lowest], m)
			}
		}
	}
	for _, moves := range b.moves[:t.needs] {
		f.Work += 4 * int64(len(moves))
		slices.SortFunc(moves, func(a, b move) int {
			switch {
			case a.promise != b.promise:
				return compare(a.promise, b.promise)
			case a.skills != b.skills:
				return int(b.skills) - int(a.skills) // a superset first, for a smaller crew
			}
			return int(a.candidate - b.candidate)
		})
	}
}

// cover extends the partial crew. Members who share a repeated skill are
// taken in the order of their moves, starting at from, so that no crew comes up twice.
func (f *Finder) cover(n node, from int) {
	if n.open == 0 {
		f.addFans(n, 0)
		return
	}
	t, b := f.task, &f.branch
	lowest := bits.TrailingZeros16(n.open)
	room := t.maxCrew - len(b.partial) - 1
	for i, moves := from, b.moves[lowest]; i < len(moves) && moves[i].promise < b.cost && f.searching(); i++ {
		m := &moves[i]
		if m.skills&^n.open != 0 {
			continue
		}
		open := t.without(n.open, m.skills)
		if n.cost+m.cost+f.rest(open, room) >= b.cost {
			continue
		}
		next, ok := f.join(n, m.candidate, m.cost, m.fees)
		if !ok {
			continue
		}
		if next.open = open; bits.TrailingZeros16(open) == lowest {
			f.cover(next, i+1)
		} else {
			f.cover(next, 0)
		}
		b.partial = b.partial[:len(b.partial)-1]
	}
}

// addFans records a crew that covers the task, and tries it with members who bring only their satisfaction.
func (f *Finder) addFans(n node, from int) {
	b, tb := &f.branch, &f.table
	if n.cost < b.cost {
		b.cost, f.crew = n.cost, append(f.crew[:0], b.partial...)
	}
	room := f.task.maxCrew - len(b.partial)
	for i := from; i < len(tb.fans) && room > 0 && f.searching(); i++ {
		if n.cost+tb.bonus[min(i+room, len(tb.fans))]-tb.bonus[i] >= b.cost {
			return
		}
		if next, ok := f.join(n, tb.fans[i].candidate, tb.fans[i].key, 0); ok {
			f.addFans(next, i+1)
			b.partial = b.partial[:len(b.partial)-1]
		}
	}
}

// searching counts a move, and reports whether there is reason and budget to make it.
func (f *Finder) searching() bool {
	b := &f.branch
	if b.cost <= b.lower || b.left <= 0 {
		return false
	}
	b.left--
	return b.left > 0
}

// join adds a candidate to the partial crew, if the rules allow.
func (f *Finder) join(n node, candidate int32, cost, fees float64) (node, bool) {
	c, b := &f.task.Candidates[candidate], &f.branch
	n.cost, n.pay = n.cost+cost, n.pay+c.Pay+fees
	n.earliest, n.latest = max(n.earliest, c.Earliest), min(n.latest, c.Latest)
	if n.pay > f.task.Budget || n.earliest > n.latest || b.partial.Has(c.Worker) {
		return n, false
	}
	b.partial = append(b.partial, *c)
	return n, true
}
