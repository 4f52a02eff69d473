package routes

import "github.com/muster-dispatch/muster/algorithms/internal/locality"

// stretchLaps is how many times each stretch of a large search goes round its seeds.
const stretchLaps = 8

// annealing is a run of ruin and recreate over a search's solution.
type annealing struct {
	*search
	effort
	steerKm float64 // at the start: a price on distance that leaves routes room for more

	kept      *solution // as it was before the step under way
	keptScore score
	best      *solution // nil in a lane
	bestScore score
	unsaved   changes // between kept and best
}

// improve anneals the solution, and leaves the search at the best that it saw.
func (s *search) improve(e effort) {
	if e.work == 0 {
		return
	}
	s.touched.clear()
	a := annealing{
		search: s, effort: e, kept: s.clone(), keptScore: s.score,
		best: s.clone(), bestScore: s.score, unsaved: s.newChanges(),
	}
	if e.cold {
		// A plan built with no price on distance squanders it, but shows what a km can earn.
		for range 3 {
			a.steerKm = s.steering()
			a.rebuild()
		}
	}
	a.run(a.runInLanes(), 1)
	s.solution, s.score, s.prices.km, s.broken = a.best, a.bestScore, leastPerKm, false
}

// run does the work of one stretch of the search, whose whole goes from 0 to 1. Heat and steering fade along it.
func (a *annealing) run(from, to float64) {
	began, work := a.search.work, (to-from)*float64(a.effort.work)
	for done := 0.0; done < work; done = float64(a.search.work - began) {
		left := 1 - from - float64((to-from)*done/work)
		a.steer(left)
		a.step(a.seeds[locality.Draw(len(a.seeds), stretchLaps*done/work, a.random.below)], float64(a.heat*left*left))
	}
}

func (a *annealing) steer(left float64) {
	a.prices.km = leastPerKm + float64(a.steerKm*left)
}

// step ruins and recreates the solution around a job.
func (a *annealing) step(seed int32, heat float64) {
	a.search.work += 20
	a.lifted, a.broken = a.lifted[:0], false
	a.ruinStrings(seed)
	a.shed()
	a.recreate(seed)
	a.shed()
	// Two draws make small losses likelier than large ones, without a logarithm, whose last digit varies with the processor.
	a.judge(heat * a.random.unit() * a.random.unit())
}

// rebuild ruins and recreates the whole solution.
func (a *annealing) rebuild() {
	a.steer(1)
	a.lifted, a.broken = a.lifted[:0], false
	a.liftAll()
	a.construct()
	a.judge(0)
}

// judge keeps what a step did if that lost less than is allowed, and otherwise undoes it.
func (a *annealing) judge(allowed float64) {
	if a.broken || a.score.over(a.keptScore, a.prices.km) <= -allowed {
		a.touched.apply(a.solution, a.kept)
		a.score = a.keptScore
		return
	}
	a.unsaved.add(&a.touched)
	a.touched.apply(a.kept, a.solution)
	a.keptScore = a.score
	a.saveIfBest()
}

func (a *annealing) saveIfBest() {
	if a.best != nil && a.score.over(a.bestScore, leastPerKm) > 0 {
		a.unsaved.apply(a.best, a.solution)
		a.bestScore = a.score
	}
}
