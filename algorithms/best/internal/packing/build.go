package packing

import (
	"cmp"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
)

// lists gives a task with all its candidates, or with its shortlist.
type lists func(i int32) *crews.Task

// byValue orders the tasks by what their choice earns for each member.
func (s *Solver) byValue() []int32 {
	return s.ordered(func(i int32) float64 { return s.choices[i].value / float64(max(1, len(s.choices[i].crew))) })
}

// ordered lists the tasks that are alive, greatest key first.
func (s *Solver) ordered(key func(i int32) float64) []int32 {
	type keyed struct {
		key  float64
		task int32
	}
	keys := make([]keyed, len(s.alive))
	for k, i := range s.alive {
		keys[k] = keyed{key(i), i}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		if a.key != b.key {
			return cmp.Compare(b.key, a.key)
		}
		return int(a.task - b.task)
	})
	order := make([]int32, len(keys))
	for k := range keys {
		order[k] = keys[k].task
	}
	return order
}

// build gives each task in turn, with the prerequisites that it lacks, the
// cheapest crew that is left, unless that is a loss.
func (s *Solver) build(order []int32, list lists) {
	for _, i := range order {
		if s.has(i) {
			continue
		}
		before := s.total
		if !s.seatSet(i, func(k int32) bool { return s.seatFree(k, list) }) || s.total < before {
			s.undo()
		}
		s.keep()
	}
}

// seatFree gives a task its cheapest crew of free workers.
func (s *Solver) seatFree(i int32, list lists) bool {
	t := list(i)
	if c := &s.choices[i]; s.pricing.steps == 0 && len(c.crew) > 0 && s.allFree(c.crew) {
		s.set(i, c.crew, c.value)
		return true
	}
	limit := s.limit(i)
	a := s.finder.Cheapest(t, s.vacant, limit)
	if s.doubtful[i] = a.Crew == nil && a.Lower < limit; a.Crew != nil {
		s.set(i, a.Crew, t.Budget-a.Cost)
	}
	return a.Crew != nil
}

const (
	valueWeight = 0.1 // of a task's priced value, in the order of buildPriced
	leastChosen = 0.2 // a task that is chosen less often waits for the workers who are left over
)

// slack is how much more than it is worth a task may give at the prices, which are only estimates.
func (s *Solver) slack() float64 { return math.Floor(0.1 * s.scale) }

// buildPriced makes a new assignment from the prices. Tasks go in the order of
// how often they have been worth their crew of late, and choose among the free
// workers at their prices, which leaves the sought-after to those who need them.
func (s *Solver) buildPriced() {
	s.clear()
	asked := s.search.asked
	copy(asked, s.prices)
	order := s.ordered(func(i int32) float64 {
		return s.chosen[i] + float64(valueWeight*max(-s.scale, s.choices[i].value)/s.scale)
	})
	for _, i := range order {
		if s.chosen[i] < leastChosen {
			break
		}
		if !s.seatSet(i, func(k int32) bool { return s.seatPriced(k, asked) }) {
			for _, e := range s.journal {
				for _, c := range s.crews[e.task] {
					asked[c.Worker] = s.prices[c.Worker]
				}
			}
			s.undo()
		}
		s.keep()
	}
	s.build(order, s.shortlisted)
	s.recrew(s.shortlisted)
}

func (s *Solver) seatPriced(i int32, asked []float64) bool {
	t := s.shortlisted(i)
	a := s.finder.Cheapest(t, asked, s.limit(i)+s.slack())
	if a.Crew == nil {
		return false
	}
	s.set(i, a.Crew, t.Budget-s.finder.Cost(t, a.Crew))
	for _, c := range a.Crew {
		asked[c.Worker] = inf
	}
	return true
}

// recrew lets each assigned task choose again among its own and the free workers, and
// drops those that earn a loss for nobody's sake. It reports whether anything changed.
func (s *Solver) recrew(list lists) (changed bool) {
	for _, i := range slices.Backward(s.alive) {
		if !s.has(i) {
			continue
		}
		t, utility := list(i), s.utility[i]
		s.release(i)
		a := s.finder.Cheapest(t, s.vacant, t.Budget-utility)
		if a.Crew != nil {
			s.set(i, a.Crew, t.Budget-a.Cost)
		} else {
			s.undo()
		}
		if s.utility[i] < 0 && !slices.ContainsFunc(s.dependentsOf(i), s.has) {
			s.release(i)
		}
		changed = changed || s.utility[i] != utility
		s.keep()
	}
	return changed
}

// polish goes back to the full lists. It ends with a pass of build, so that no task is left that the free workers could take.
func (s *Solver) polish() {
	const passes = 2
	s.finder.Steps = s.steps / passes
	order := s.byValue()
	for range passes {
		changed := s.recrew(s.full)
		if s.build(order, s.full); !changed {
			return
		}
	}
}
