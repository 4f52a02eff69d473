package omata

import (
	"iter"
	"maps"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// fewWorkers is how many are quicker to scan than to look up.
const fewWorkers = 32

// presentAtStart gives Wc as a round begins, or nil unless it is a small part of the
// board. Only then is the board's index mostly workers who have yet to arrive or are taken.
func presentAtStart(r *model.Round) map[*model.Worker]struct{} {
	_, open := r.Counts()
	fresh := r.FreshWorkers()
	if len(fresh) <= fewWorkers || open-len(fresh) > fewWorkers {
		return nil
	}
	present := map[*model.Worker]struct{}{}
	for _, w := range r.Workers() {
		if len(fresh) > 0 && fresh[0] == w { // both lists are by id
			fresh = fresh[1:]
		} else {
			present[w] = struct{}{}
		}
	}
	return present
}

// workersFor lists, in no fixed order, the workers of Wc who could come to a task, or
// none if between them they lack one of its skills. The next call reuses the list.
func (p *platform) workersFor(o draft.Opening) []cover.Candidate {
	if _, hopeless := p.lacks[o.Task]; hopeless {
		return nil
	}
	p.candidates = p.candidates[:0]
	workers := p.arrivals.Workers(o.Task)
	if p.present != nil && len(p.present) <= fewWorkers {
		workers = maps.Keys(p.present)
	}
	for w := range workers {
		if !cover.Helps(w, o.Task) {
			continue
		}
		if c, ok := cover.Bid(p.draft, w, o); ok {
			p.candidates = append(p.candidates, c)
		}
	}
	for _, need := range o.Task.Needs {
		if !slices.ContainsFunc(p.candidates, func(c cover.Candidate) bool { return has(c.Worker, need.Skill) }) {
			p.lacks[o.Task] = need.Skill
			return nil
		}
	}
	return p.candidates
}

// tasksFor gives the tasks of Tc to which a worker could bring a skill, each with the worker's bid.
func (p *platform) tasksFor(w *model.Worker) iter.Seq2[draft.Opening, cover.Candidate] {
	return func(yield func(draft.Opening, cover.Candidate) bool) {
		for t := range p.arrivals.Tasks(w, w.Origin, w.RadiusKm+model.SlackKm) {
			if p.draft.Has(t) || !cover.Helps(w, t) {
				continue
			}
			if skill, ok := p.lacks[t]; ok && has(w, skill) {
				delete(p.lacks, t)
			}
			o := p.draft.Open(t)
			if c, ok := cover.Bid(p.draft, w, o); ok && o.Ready && !yield(o, c) {
				return
			}
		}
	}
}

func has(w *model.Worker, s model.Skill) bool {
	_, ok := w.Fee(s)
	return ok
}
