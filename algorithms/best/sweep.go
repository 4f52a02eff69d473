package best

import (
	"cmp"
	"iter"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// sweepSteps is the care that the sweep takes over a task too large for an exact search.
const sweepSteps = 30

// sweep gives each task, richest first, the cheapest crew of idle workers that
// earns no loss, and follows it with its dependents. It looks as far as it must,
// so afterwards idle workers can take none of these tasks at a gain.
func (s *solver) sweep(tasks []*model.Task) {
	if len(tasks) == 0 {
		return
	}
	l := s.newLister()
	defer l.close()
	var idle *idleIndex
	_, workers := s.round.Counts()
	queue := slices.Clone(tasks)
	slices.SortStableFunc(queue, func(a, b *model.Task) int { return cmp.Compare(b.Budget, a.Budget) })
	for i := 0; i < len(queue); i++ {
		t := queue[i]
		if !s.wants(t) || s.held.has[t] {
			continue
		}
		o := s.draft.Open(t)
		if !o.Ready {
			continue
		}
		if idle == nil && l.passed > 4*workers {
			idle = s.indexIdle()
			l.nearest = idle.nearest
		}
		if crew := l.idleCrew(o); crew != nil && s.draft.Assign(t, crew) {
			idle.remove(crew)
			queue = append(queue, s.round.Dependents(t.ID)...)
		}
	}
}

// idleCrew widens its search until it has a crew, or has seen every idle worker who might help.
func (l *lister) idleCrew(o draft.Opening) []model.Member {
	for depth := 4 * firstDepth(o.Task); ; depth *= 16 {
		list := l.list(o, reach{depth: depth, least: depth, idle: true})
		limit := list.Budget + 1
		a := l.cheapest(&list, limit)
		if a.Crew != nil {
			return list.members(o.Task, a.Crew, list.workers)
		}
		if list.floor >= limit {
			if a.Lower < limit {
				l.doubt(o.Task)
			}
			return nil
		}
	}
}

// cheapest searches a listing that is not part of a problem.
func (l *lister) cheapest(list *listing, limit float64) crews.Answer {
	for k := 1; k < len(list.workers); k++ {
		if list.workers[k] == list.workers[k-1] {
			list.Candidates[k].Worker = list.Candidates[k-1].Worker
		}
	}
	return l.finder.Cheapest(&list.Task, nil, limit)
}

// idleIndex holds the workers who are still idle. Where a round has taken
// thousands at one spot, it spares each search from passing them all.
type idleIndex struct {
	index   spatial.Index[*model.Worker]
	entries map[*model.Worker]*spatial.Entry[*model.Worker]
}

func (s *solver) indexIdle() *idleIndex {
	x := &idleIndex{entries: map[*model.Worker]*spatial.Entry[*model.Worker]{}}
	for _, w := range s.round.Workers() {
		if s.draft.Room(w) < w.MaxTasks {
			continue
		}
		mask := w.Mask
		if len(w.Preferences) > 0 {
			mask = model.AnyMask
		}
		x.entries[w] = &spatial.Entry[*model.Worker]{Key: &w.ID, Value: w}
		x.index.Put(x.entries[w], w.Origin, w.RadiusKm, mask)
	}
	return x
}

// nearest is like the board's NearestWorkers, but leaves the exact test of reach to the draft.
func (x *idleIndex) nearest(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return func(yield func(*model.Worker, float64) bool) {
		for w := range x.index.Nearest(spatial.Query{At: t.At, Mask: mask}) {
			if !yield(w, w.Origin.Km(t.At)) {
				return
			}
		}
	}
}

func (x *idleIndex) remove(crew []model.Member) {
	if x == nil {
		return
	}
	for _, m := range crew {
		x.index.Remove(x.entries[m.Worker])
	}
}
