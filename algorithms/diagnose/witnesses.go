package diagnose

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/muster-dispatch/muster/algorithms/internal/queue"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// circle is a set of workers around a task. Each lies within the one before.
type circle int

const (
	inReach    circle = iota // their radius covers it
	ableToCome               // they might have come in time, had they held no other task
	freeToCome               // they might have come as they were
	circles
)

// patience is how many times over the board may give every worker before indexing them pays.
const patience = 8

// witnesses finds the workers of a circle, for any number of inquiries at once.
//
// The board knows only a worker's radius, and often time or travel_km allows far
// less. So once the board has been asked enough, the workers are indexed by how
// far they could really have come. Either way a circle may come with others who are in reach.
type witnesses struct {
	round   *model.Round
	opened  model.Time   // the earliest among the tasks
	startBy model.Time   // the latest
	credit  atomic.Int64 // workers that the board may still be asked for
	indexes [circles]struct {
		once sync.Once
		spatial.Index[*model.Worker]
	}
}

func summon(r *model.Round, tasks ...*model.Task) *witnesses {
	s := &witnesses{round: r, opened: model.Never, startBy: model.Always}
	for _, t := range tasks {
		s.opened, s.startBy = min(s.opened, t.Opened), max(s.startBy, t.StartBy)
	}
	workers, _ := r.Roster()
	s.credit.Store(patience * int64(workers))
	return s
}

// all gives, in no fixed order, a circle's workers whose mask meets mask, but for those who declined the task.
func (s *witnesses) all(t *model.Task, c circle, mask model.Mask) iter.Seq[*model.Worker] {
	if s.credit.Load() < 0 {
		return seenBy(t, s.index(c).Within(spatial.Query{At: t.At, Mask: mask}))
	}
	return func(yield func(*model.Worker) bool) {
		var asked int64
		for w := range s.round.WorkersSeen(t) {
			if asked++; w.Mask&mask != 0 && !t.DeclinedBy(w) && !yield(w) {
				break
			}
		}
		s.credit.Add(-asked)
	}
}

// nearest is all for a task's own mask, nearest first and ties by id. It does not serve freeToCome.
func (s *witnesses) nearest(t *model.Task, c circle) iter.Seq[*model.Worker] {
	if s.credit.Load() < 0 {
		return seenBy(t, s.index(c).Nearest(spatial.Query{At: t.At, Mask: t.Mask}))
	}
	type nearby struct {
		chord2 float64
		worker *model.Worker
	}
	return func(yield func(*model.Worker) bool) {
		var found []nearby
		for w := range s.all(t, c, t.Mask) {
			found = append(found, nearby{w.Origin.Chord2(t.At), w})
		}
		ahead := queue.Of(found, func(a, b nearby) int {
			if a.chord2 != b.chord2 {
				return cmp.Compare(a.chord2, b.chord2)
			}
			return strings.Compare(a.worker.ID, b.worker.ID)
		})
		for ahead.Len() > 0 {
			if !yield(ahead.Pop().worker) {
				return
			}
		}
	}
}

// seenBy keeps the workers that the board's WorkersSeen would give, and who have not declined the task.
func seenBy(t *model.Task, near iter.Seq[*model.Worker]) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		near(func(w *model.Worker) bool {
			return w.LeavesAt < t.Arrived || !w.Reaches(t) || t.DeclinedBy(w) || yield(w)
		})
	}
}

func (s *witnesses) index(c circle) *spatial.Index[*model.Worker] {
	x := &s.indexes[c]
	x.once.Do(func() {
		_, roster := s.round.Roster()
		workers := slices.Collect(roster)
		entries := make([]spatial.Entry[*model.Worker], len(workers))
		for i, w := range workers {
			if c != freeToCome || len(w.Stops) < w.MaxTasks {
				entries[i].Key, entries[i].Value = &w.ID, w
				at, km := s.ground(w, c)
				x.Put(&entries[i], at, km, w.Mask)
			}
		}
	})
	return &x.Index
}

// ground gives a disc outside which a worker is in no task's circle.
func (s *witnesses) ground(w *model.Worker, c circle) (centre model.Point, radiusKm float64) {
	if c == inReach {
		return w.Origin, w.RadiusKm
	}
	km := min(w.TravelKm, rangeKm(w, s.startBy-min(s.opened, w.Since)))
	km = min(w.RadiusKm, max(0, km)+w.Origin.Km(w.From)+model.SlackKm)
	if c == freeToCome && len(w.Stops) > 0 {
		if from := afterStops(w); from.travelKm < km {
			return from.at, max(0, from.travelKm)
		}
	}
	return w.Origin, km
}
