package routes

// clear lifts every job that may move, unless one that may not relies on them.
func (s *search) clear() {
	before := s.solution.clone()
	score := s.score
	s.touched.clear()
	for _, id := range s.free {
		s.lift(id)
	}
	if s.shed(); s.broken {
		s.solution, s.score, s.broken = before, score, false
	}
}

// improve anneals the solution for as long as what changed in the round deserves.
func (s *search) improve() {
	var seeds []int32
	for _, t := range s.round.FreshTasks() {
		if id, ok := s.jobOf[t.ID]; ok && !s.jobs[id].fixed {
			seeds = append(seeds, id)
		}
	}
	changed := len(seeds)
	for _, w := range s.round.FreshWorkers() {
		if id, ok := s.workerOf[w]; ok && id != none && len(s.workers[id].wanted) > 0 {
			changed++
		}
	}
	changed = min(changed, len(s.free))
	placed, gain, km := 0, 0.0, 0.0
	for _, id := range s.free {
		if b := &s.bookings[id]; b.placed() {
			placed++
			gain += b.gain
			seeds = append(seeds, id)
		}
	}
	for id := range s.routes {
		if s.routes[id].fresh > 0 {
			km += max(0, s.routes[id].lengthKm-s.workers[id].oldKm)
		}
	}
	seeds = append(seeds, s.free...)
	if changed == 0 {
		return
	}
	work := int(tune.work * s.round.Settings.Effort * float64(changed) * float64(4+min(placed, 40)))
	hot := mood{heat: tune.heat * max(0, gain) / float64(placed+1), perKm: tune.guide * max(0, gain) / (km + 1e-3)}
	hot.heat *= min(1, float64(work)/float64(placed+1)/300_000)
	s.touched.clear()
	a := annealing{search: s, kept: s.solution.clone(), best: s.solution.clone(), unsaved: s.newChanges(), keptScore: s.score, bestScore: s.score, seeds: seeds}
	s.queued = newSet(len(s.jobs))
	a.run(work, hot, 0, 1)
	s.solution, s.score, s.prices.km, s.broken = a.best, a.bestScore, leastPerKm, false
}
