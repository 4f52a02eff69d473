package packing

import "slices"

// isMatching reports whether every task is for one worker and stands alone.
func (s *Solver) isMatching() bool {
	return !s.tied && !slices.ContainsFunc(s.alive, func(i int32) bool { return !s.tasks[i].Single() })
}

// matchExactly solves a matching by the Hungarian method: it adds one task at a
// time along the best augmenting path, and keeps prices at which every task
// holds its first choice. Those prices prove the optimum. If the budget of work
// runs out first, it reports false and leaves the assignment as it was.
func (s *Solver) matchExactly() bool {
	s.save(&s.search.best)
	s.clear()
	until := s.work() + s.search.budget(matchingWork, len(s.alive))
	for _, i := range s.byValue() {
		if s.work() > until {
			clear(s.prices)
			s.restore(&s.search.best)
			return false
		}
		s.addToMatching(i)
		s.keep()
	}
	s.build(s.alive, s.full) // tasks that earn exactly nothing
	s.each(s.chooseFromAll)
	s.recordBounds()
	return true
}

// addToMatching is Dijkstra's search. A link's loss counts prices, so none is less than the one before.
func (s *Solver) addToMatching(i int32) {
	p := &s.search.paths
	s.startPaths()
	end, least := int32(nobody), 0.0 // leaving the task out loses nothing
	fanOut := func(task, before int32, loss float64) {
		t := s.full(task)
		s.finder.Work += int64(len(t.Candidates))
		for k := range t.Candidates {
			c := &t.Candidates[k]
			l := link{c, task, before, loss + t.Alone(c) + s.prices[c.Worker] - t.Budget}
			if l.loss >= least || !p.improves(l) {
				continue
			}
			if p.push(l, l.loss); s.holder[c.Worker] == nobody {
				end, least = int32(len(p.links)-1), l.loss
			}
		}
	}
	fanOut(i, nobody, 0)
	p.passed = p.passed[:0]
	for len(p.frontier) > 0 && p.frontier[0].key < least {
		next := p.pop().link
		l := p.links[next]
		w := l.candidate.Worker
		if holder := s.holder[w]; p.settled.add(holder) {
			p.passed = append(p.passed, w)
			dropped := l.loss + s.utility[holder] - s.prices[w]
			if dropped < least {
				end, least = next, dropped
			}
			fanOut(holder, next, dropped)
		}
	}
	s.finder.Work += 4 * int64(len(p.links))
	for _, w := range p.passed {
		s.prices[w] += max(0, least-p.loss[w])
	}
	if end != nobody {
		s.seatAlone(s.follow(end))
	}
}
