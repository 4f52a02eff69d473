package packing

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/internal/locality"
)

// The budget of work for each task, at effort 1.
const (
	matchingWork = 30_000
	pricingWork  = 30_000
	searchWork   = 10_000
)

// The search. Amounts of money are shares of a typical task's utility.
const (
	searchFew   = 5    // candidates shortlisted for each skill
	searchLaps  = 32   // times that the search goes round a large problem, if it spends its whole budget
	firstLoss   = 0.02 // the most that a move may lose, at the start
	pathShare   = 0.5  // of moves that are augmenting paths; the rest are ejection chains
	staleShare  = 0.1  // of the tolerance: less is no gain, or a large problem would always find one somewhere
	leastChance = 0.02 // that a move starts from a task that is content
	freeShare   = 0.7  // of its price, asked for a free worker
	heldExtra   = 0.01 // asked beyond its price for a worker who is held
)

// search is the state of the local search, and its scratch space.
type search struct {
	effort    float64
	tolerance float64
	seed      uint64
	best      snapshot

	asked  []float64 // by worker: what the move under way must give for it
	locked []int32   // the workers whom that move may not take
	queue  []int32
	set    []int32
	inSet  marks
	paths  paths
}

// size is about the most crews that the problem can have.
func (s *Solver) size() int { return min(len(s.alive), len(s.prices)) }

// care is less than 1 for a small problem, which takes fewer steps and moves for each task to settle.
func (s *Solver) care() float64 { return min(1, 0.2+float64(s.size())/300) }

// patience is how many moves with no gain end the search. The more crews there are, the fewer for each are evidence enough.
func (s *Solver) patience() int { return min(10*s.size(), 2*s.size()+16_000) }

// budget is the work allowed for a number of tasks.
func (s *search) budget(perTask float64, tasks int) int64 {
	return int64(s.effort * perTask * float64(tasks))
}

// wander tries moves from tasks drawn at random, and keeps those that lose less
// than a threshold, which falls to nothing as the budget is spent.
func (s *Solver) wander() {
	if s.goodEnough() {
		return
	}
	s.each(func(f *crews.Finder, i int32) { f.Shortlist(&s.short[i], s.full(i), s.prices, searchFew) })
	s.save(&s.search.best)
	for w := range s.prices {
		s.ask(int32(w))
	}
	start, budget := s.work(), s.search.budget(searchWork*s.care(), s.size())
	peak, stale := s.total, 0
	for spent := int64(0); spent < budget && stale < s.patience() && !s.goodEnough(); spent = s.work() - start {
		s.finder.Work += 2
		done := float64(spent) / float64(budget)
		i := s.alive[locality.Draw(len(s.alive), searchLaps*done, s.rng.IntN)]
		if s.rng.Float64() >= s.discontent(i)+leastChance {
			continue
		}
		s.move(i, firstLoss*s.scale*(1-done)*s.rng.Float64())
		if stale++; s.total > peak+float64(staleShare*s.search.tolerance*s.ideal) {
			peak, stale = s.total, 0
		}
	}
	if s.total < s.search.best.total {
		s.restore(&s.search.best)
	}
}

// move makes one move from a task, and takes it back if it fails or loses too much.
func (s *Solver) move(i int32, mostLoss float64) {
	before := s.total
	var moved bool
	if s.rng.Float64() < pathShare {
		moved = s.augment(i)
	} else {
		moved = s.eject(i)
	}
	if moved {
		s.dropOrphans()
	}
	touched := s.touched()
	if !moved || before-s.total > mostLoss {
		s.undo()
	}
	s.keep()
	for _, w := range touched {
		s.ask(w)
	}
	s.search.locked = touched[:0]
}

// discontent is 0 for a task that fares as well as the prices say it should, and about 1 for one that clearly does not.
func (s *Solver) discontent(i int32) float64 {
	if !s.has(i) {
		return s.chosen[i]
	}
	value := s.utility[i]
	for k := range s.crews[i] {
		value -= s.prices[s.crews[i][k].Worker]
	}
	return max(0, 10*(max(s.choices[i].value, -s.income[i])-value)/s.scale)
}

// ask sets what a move must give for a worker. One who is held costs its price,
// which is about what its task will lose; one who is free costs less.
func (s *Solver) ask(w int32) {
	if s.holder[w] == nobody {
		s.search.asked[w] = math.Floor(freeShare * s.prices[w])
	} else {
		s.search.asked[w] = s.prices[w] + math.Floor(heldExtra*s.scale)
	}
}

// lock keeps the rest of a move from taking a worker.
func (s *Solver) lock(w int32) {
	s.search.asked[w], s.search.locked = inf, append(s.search.locked, w)
}

func (s *Solver) isLocked(w int32) bool { return s.search.asked[w] == inf }

// touched lists the workers whom a move has locked, taken or released.
func (s *Solver) touched() []int32 {
	workers := s.search.locked
	for k := range s.saved {
		workers = append(workers, s.saved[k].Worker)
	}
	for _, e := range s.journal {
		for k := range s.crews[e.task] {
			workers = append(workers, s.crews[e.task][k].Worker)
		}
	}
	return workers
}
