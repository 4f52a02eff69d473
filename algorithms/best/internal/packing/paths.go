package packing

import "github.com/muster-dispatch/muster/algorithms/internal/crews"

// paths is the scratch space of a search for augmenting paths.
type paths struct {
	links    []link
	frontier []lead    // a binary heap
	reached  marks     // workers at the end of some link
	loss     []float64 // by worker: the least with which it was reached
	passed   []int32   // workers whom the search has gone through
	settled  marks     // and their tasks
	kept     marks     // tasks that the move may not drop
	trial    crews.Crew
}

// link is one step of a path: a task takes a candidate, in place of the worker of the link before.
type link struct {
	candidate *crews.Candidate
	task      int32
	before    int32   // nobody for the first link
	loss      float64 // of utility, along the path so far
}

type lead struct {
	key  float64
	link int32
}

func (s *Solver) startPaths() {
	p := &s.search.paths
	p.links, p.frontier = p.links[:0], p.frontier[:0]
	p.settled.reset(len(s.tasks))
	p.reached.reset(len(s.prices))
	if p.loss == nil {
		p.loss = make([]float64, len(s.prices))
	}
}

// improves reports whether a link reaches its worker at the least loss so far, and notes it if so.
func (p *paths) improves(l link) bool {
	w := l.candidate.Worker
	if !p.reached.add(w) && l.loss >= p.loss[w] {
		return false
	}
	p.loss[w] = l.loss
	return true
}

func (p *paths) push(l link, key float64) {
	p.links = append(p.links, l)
	h := append(p.frontier, lead{key, int32(len(p.links) - 1)}) //nolint:gocritic // reuses the memory
	for k := len(h) - 1; k > 0 && h[k].key < h[(k-1)/2].key; k = (k - 1) / 2 {
		h[k], h[(k-1)/2] = h[(k-1)/2], h[k]
	}
	p.frontier = h
}

func (p *paths) pop() lead {
	h, top := p.frontier, p.frontier[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	for k, child := 0, 1; child < len(h); k, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if h[k].key <= h[child].key {
			break
		}
		h[k], h[child] = h[child], h[k]
	}
	p.frontier = h
	return top
}

// follow makes every substitution along a path but the first link's, which it
// returns with its worker free. If the path's last worker is held, its task is dropped.
func (s *Solver) follow(end int32) *link {
	p := &s.search.paths
	l := &p.links[end]
	if holder := s.holder[l.candidate.Worker]; holder != nobody {
		s.release(holder)
	}
	for ; l.before != nobody; l = &p.links[l.before] {
		t := s.full(l.task)
		s.substitute(l.task, p.links[l.before].candidate.Worker, l.candidate)
		s.set(l.task, p.trial, t.Budget-s.finder.Cost(t, p.trial))
	}
	return l
}

// seatAlone gives the first link of a path its task.
func (s *Solver) seatAlone(l *link) {
	p, t := &s.search.paths, s.full(l.task)
	p.trial = append(p.trial[:0], *l.candidate)
	s.set(l.task, p.trial, t.Budget-t.Alone(l.candidate))
}

// substitute makes the trial crew a task's crew with one worker replaced.
func (s *Solver) substitute(i, leaving int32, c *crews.Candidate) {
	p := &s.search.paths
	p.trial = append(p.trial[:0], s.crews[i]...)
	for k := range p.trial {
		if p.trial[k].Worker == leaving {
			p.trial[k] = *c
		}
	}
}
