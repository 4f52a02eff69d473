package packing

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
)

const (
	pathLooks  = 20  // tasks that a search goes through, once it has some path
	priceTrust = 0.9 // the share of a held worker's price that freeing it is expected to lose
)

// augment seats a task and its missing prerequisites by augmenting paths. A
// task that has a crew gives it up first, and so finds any cheaper way to have one.
func (s *Solver) augment(i int32) bool {
	if s.has(i) {
		s.dismiss(i)
	}
	kept := &s.search.paths.kept
	kept.reset(len(s.tasks))
	for _, k := range s.missing(i) {
		kept.add(k)
		for _, first := range s.tasks[k].After {
			kept.add(first)
		}
	}
	return s.seatSet(i, s.seatByPaths)
}

// seatByPaths chooses a crew at the asking prices, and frees each member by a
// path. A task for one worker lets the search choose among all its candidates.
func (s *Solver) seatByPaths(i int32) bool {
	t := s.shortlisted(i)
	if t.Needs() == 1 {
		s.startPaths()
		for k := range t.Candidates {
			s.extend(link{&t.Candidates[k], i, nobody, t.Alone(&t.Candidates[k])})
		}
		first := s.followBestPath()
		if first != nil {
			s.seatAlone(first)
		}
		return first != nil
	}
	crew := slices.Clone(s.finder.Cheapest(t, s.search.asked, inf).Crew)
	if len(crew) == 0 || slices.ContainsFunc(crew, func(c crews.Candidate) bool { return s.isLocked(c.Worker) }) {
		return false
	}
	s.lockCrew(crew)
	for k := range crew {
		if s.holder[crew[k].Worker] != nobody {
			s.startPaths()
			s.guess(link{&crew[k], i, nobody, 0})
			if s.followBestPath() == nil {
				return false
			}
		}
	}
	s.set(i, crew, t.Budget-s.finder.Cost(t, crew))
	return true
}

// extend adds a link, unless its worker is locked or has been reached at less loss.
func (s *Solver) extend(l link) {
	if l.loss < inf && !s.isLocked(l.candidate.Worker) && s.search.paths.improves(l) {
		s.guess(l)
	}
}

// guess queues a link by its loss and, if its worker is held, a guess from the price at the loss to come.
// Ties fall at random.
func (s *Solver) guess(l link) {
	key := l.loss + s.rng.Float64()
	if w := l.candidate.Worker; s.holder[w] != nobody {
		key += float64(priceTrust * s.prices[w])
	}
	s.search.paths.push(l, key)
	s.finder.Work += 4
}

// followBestPath searches best first for the path that loses least. A path ends
// at a free worker, or at one whose task is dropped. It gives nil if there is none.
func (s *Solver) followBestPath() *link {
	p := &s.search.paths
	end, least := int32(nobody), inf
	for looked := 0; len(p.frontier) > 0 && (looked < pathLooks || end == nobody && looked < 8*pathLooks); {
		next := p.pop()
		if next.key >= least {
			break
		}
		l := p.links[next.link]
		holder := s.holder[l.candidate.Worker]
		if holder == nobody {
			end = next.link
			break
		}
		if !p.settled.add(holder) {
			continue
		}
		looked++
		if loss := l.loss + s.stake(holder); loss < least && !p.kept.has(holder) {
			end, least = next.link, loss
		}
		s.substitutes(holder, next.link)
	}
	if end == nobody {
		return nil
	}
	return s.follow(end)
}

// substitutes extends a path by each candidate who could take the place of its last worker.
func (s *Solver) substitutes(i, last int32) {
	p, t, crew := &s.search.paths, s.shortlisted(i), s.crews[i]
	leaving, loss := p.links[last].candidate.Worker, p.links[last].loss
	needed := crew.Unique(slices.IndexFunc(crew, func(c crews.Candidate) bool { return c.Worker == leaving }))
	s.finder.Work += int64(len(t.Candidates))
	for k := range t.Candidates {
		c := &t.Candidates[k]
		if holder := s.holder[c.Worker]; !c.Supplies(needed) || holder != nobody && p.settled.has(holder) {
			continue
		}
		s.substitute(i, leaving, c)
		s.extend(link{c, i, last, loss + s.finder.Cost(t, p.trial) - (t.Budget - s.utility[i])})
	}
}
