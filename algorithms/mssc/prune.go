package mssc

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// scratch is memory that one scan of a task's pairs hands to the next.
type scratch struct {
	bids    []bid
	pruned  []bool  // by kit
	degrees []int32 // by worker; all 0 between uses
}

// candidates is lines 6 to 9 of Fig. 3: the free workers whom Lemmas 2 and 3 do
// not prune. The result is good until the next call.
//
// It tells watch, unless that is nil, the index of each pair whose worker would
// change the result by becoming busy or free.
func (g *graph) candidates(c *crew, watch func(index int)) []bid {
	t := c.task
	kept := g.scratch.bids[:0]
	// Pairs come cheapest first, so what prunes one also prunes the later ones with its kit.
	pruned := slices.Grow(g.scratch.pruned[:0], len(t.kits))[:len(t.kits)]
	clear(pruned)
	kitsLeft := len(t.kits)
	for c.first < len(t.pairs) && g.workers[t.pairs[c.first].worker].settled {
		c.first++
	}
	for i := c.first; i < len(t.pairs); i++ {
		p := t.pairs[i]
		if kitsLeft == 0 || p.travel > c.budget() { // Lemma 3
			break
		}
		if pruned[p.kit] {
			continue
		}
		b, useful := c.bidOf(p)
		if !useful || c.dominated(b, kept) {
			pruned[p.kit], kitsLeft = true, kitsLeft-1
			continue
		}
		if watch != nil {
			watch(i)
		}
		if !g.workers[p.worker].busy && g.inTime(c, p) {
			kept = append(kept, b)
		}
	}
	g.scratch.bids, g.scratch.pruned = kept, pruned
	return kept
}

// dominated is Lemma 2, among free workers who are paid no more. A task that
// lists a skill twice can use two such workers, so it takes two to prune a third.
func (c *crew) dominated(b bid, cheaper []bid) bool {
	dominators := 0
	for _, other := range cheaper {
		if other.needs >= b.needs && other.pay <= b.pay && c.undercuts(c.task.kits[other.kit], c.task.kits[b.kit]) {
			if dominators++; dominators == c.task.repeats {
				return true
			}
		}
	}
	return false
}

// undercuts reports whether kit a has each uncovered skill of kit b, at no higher fee.
func (c *crew) undercuts(a, b kit) bool {
	for _, theirs := range b {
		matched := slices.ContainsFunc(a, func(mine model.Ability) bool { return mine.Skill == theirs.Skill && mine.Fee <= theirs.Fee })
		if !matched && c.Wants(theirs.Skill) {
			return false
		}
	}
	return true
}

// outOfReach stands for Lemma 4, which as printed prunes tasks that can be done. It
// reports whether some uncovered skill has no free worker within what remains of the budget.
func (c *crew) outOfReach(candidates []bid) bool {
	return slices.ContainsFunc(c.Open(), func(need int) bool {
		return !slices.ContainsFunc(candidates, func(b bid) bool {
			return slices.ContainsFunc(c.task.kits[b.kit], func(a model.Ability) bool {
				return a.Skill == c.task.Needs[need].Skill && b.travel+a.Fee <= c.budget()
			})
		})
	})
}

// hasCrew reports false only if the free workers cannot cover a task within its budget.
func (g *graph) hasCrew(t *task) bool {
	g.solver.Reset(t.Task)
	for _, b := range g.candidates(newCrew(t), nil) {
		g.solver.Add(cover.Candidate{Worker: g.workers[b.worker].Worker, Cost: b.travel})
	}
	found := g.solver.Within(t.Budget)
	return found.Crew != nil && found.Cost <= t.Budget || !found.Exact
}

// best gives the candidate that the crew can afford and that ranks highest, the smaller id of equals.
func (g *graph) best(c *crew, candidates []bid, rank func(a, b bid) int) (best bid, found bool) {
	for _, b := range candidates {
		if !c.affords(b) {
			continue
		}
		if found {
			if order := rank(b, best); order < 0 || order == 0 && g.workers[b.worker].ID > g.workers[best.worker].ID {
				continue
			}
		}
		best, found = b, true
	}
	return best, found
}
