package routes

// annealing is a run of ruin and recreate over a search's solution.
type annealing struct {
	*search
	kept, best *solution
	unsaved    changes // between kept and best
	keptScore  score
	bestScore  score
	seeds      []int32
}

// mood is how a step is judged.
type mood struct {
	heat  float64 // about the most that a step may lose and be kept
	perKm float64 // a price on distance that steers toward routes with room
}

// run takes steps until it has done some work, cooling from hot at progress 0 to nothing at 1.
func (a *annealing) run(work int, hot mood, from, to float64) {
	began := a.work
	for a.work-began < work {
		left := 1 - from - float64((to-from)*float64(a.work-began)/float64(work))
		a.prices.km = leastPerKm + float64(hot.perKm*(tune.floor+left))
		a.step(hot.heat * left * left)
	}
}

// step ruins and recreates the solution around a random job, and keeps the result unless it is much worse.
func (a *annealing) step(heat float64) {
	seed := a.seeds[a.random.below(len(a.seeds))]
	a.work += 20
	a.lifted, a.broken = a.lifted[:0], false
	a.ruinStrings(seed)
	a.shed()
	a.recreate(seed, a.kept)
	a.shed()
	gain := a.score.worth - a.keptScore.worth - float64(a.prices.km*(a.score.km-a.keptScore.km))
	if a.broken || gain <= -heat*a.random.unit()*a.random.unit() {
		a.touched.apply(a.solution, a.kept)
		a.score = a.keptScore
		return
	}
	a.unsaved.add(&a.touched)
	a.touched.apply(a.kept, a.solution)
	a.keptScore = a.score
	if a.score.worth-a.bestScore.worth > float64(leastPerKm*(a.score.km-a.bestScore.km)) {
		a.unsaved.apply(a.best, a.solution)
		a.bestScore = a.score
	}
}
