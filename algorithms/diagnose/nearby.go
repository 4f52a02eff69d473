package diagnose

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/muster-dispatch/muster/algorithms/internal/queue"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// circle is a set of workers around a task. Each lies within the one before.
type circle int

const (
	inReach      circle = iota // their radius covers it
	withinTravel               // their travel_km might have taken them there
	ableToCome                 // they might have come in time, had they held no other task
	freeToCome                 // they might have come as they were
	circles
)

// scansBeforeIndex is how many times over the board may give every worker before indexing them pays.
const scansBeforeIndex = 8

// nearby finds the workers of a circle, for any number of inquiries at once.
//
// The board knows only a worker's radius, and often time or travel_km allows far
// less. So once the board has been asked enough, the workers are indexed by how
// far they could really have come. Either way a circle may come with others who are in reach.
type nearby struct {
	round   *model.Round
	opened  model.Time   // the earliest among the tasks
	startBy model.Time   // the latest
	credit  atomic.Int64 // workers that the board may still be asked for
	indexes [circles]struct {
		once sync.Once
		spatial.Index[*model.Worker]
	}
	lastShiftEnd func() model.Time // of any worker, or the round's time if that is sooner
}

func newNearby(r *model.Round, tasks ...*model.Task) *nearby {
	n := &nearby{round: r, opened: model.Never, startBy: model.Always}
	for _, t := range tasks {
		n.opened, n.startBy = min(n.opened, t.Opened), max(n.startBy, t.StartBy)
	}
	workers, roster := r.Roster()
	n.credit.Store(scansBeforeIndex * int64(workers))
	n.lastShiftEnd = sync.OnceValue(func() model.Time {
		last := model.Always
		for w := range roster {
			if last = max(last, shiftEnd(w)); last >= r.Now {
				return r.Now
			}
		}
		return last
	})
	return n
}

// all gives, in no fixed order, a circle's workers whose mask meets mask, if they could have been offered the task.
func (q *inquiry) all(c circle, mask model.Mask) iter.Seq[*model.Worker] {
	if q.credit.Load() < 0 {
		return q.offerable(q.index(c).Within(spatial.Query{At: q.task.At, Mask: mask}))
	}
	return q.offerable(func(yield func(*model.Worker) bool) {
		var asked int64
		for w := range q.round.WorkersSeen(q.task) {
			if asked++; w.Mask&mask != 0 && q.indexWouldGive(w, c) && !yield(w) {
				break
			}
		}
		q.credit.Add(-asked)
	})
}

// indexWouldGive applies the index's test to a worker from the board. Which of the two is asked depends on how
// the inquiries fall on the cores, so they must give the same workers.
func (q *inquiry) indexWouldGive(w *model.Worker, c circle) bool {
	if c == inReach {
		return true // offerable is the stricter test
	}
	if c == freeToCome && len(w.Stops) >= w.MaxTasks {
		return false
	}
	centre, km := q.disc(w, c)
	km += 2 * model.SlackKm
	return centre.Chord2(q.task.At) <= km*km
}

// nearest is all for the task's own mask, nearest first and ties by id. It does not serve freeToCome.
func (q *inquiry) nearest(c circle) iter.Seq[*model.Worker] {
	t := q.task
	if q.credit.Load() < 0 {
		return q.offerable(q.index(c).Nearest(spatial.Query{At: t.At, Mask: t.Mask}))
	}
	type measured struct {
		chord2 float64
		worker *model.Worker
	}
	return func(yield func(*model.Worker) bool) {
		var found []measured
		for w := range q.all(c, t.Mask) {
			found = append(found, measured{w.Origin.Chord2(t.At), w})
		}
		ahead := queue.Of(found, func(a, b measured) int {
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

// offerable keeps the workers who may join the task and were on shift while it waited.
func (q *inquiry) offerable(workers iter.Seq[*model.Worker]) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		workers(func(w *model.Worker) bool { return !q.onShift(w) || !w.MayJoin(q.task) || yield(w) })
	}
}

func (n *nearby) index(c circle) *spatial.Index[*model.Worker] {
	x := &n.indexes[c]
	x.once.Do(func() {
		_, roster := n.round.Roster()
		workers := slices.Collect(roster)
		entries := make([]spatial.Entry[*model.Worker], len(workers))
		for i, w := range workers {
			if c != freeToCome || len(w.Stops) < w.MaxTasks {
				entries[i].Key, entries[i].Value = &w.ID, w
				at, km := n.disc(w, c)
				x.Put(&entries[i], at, km, w.Mask)
			}
		}
	})
	return &x.Index
}

// disc gives the ground outside which a worker is in no task's circle.
func (n *nearby) disc(w *model.Worker, c circle) (centre model.Point, radiusKm float64) {
	if c == inReach {
		return w.Origin, w.RadiusKm
	}
	km := w.TravelKm
	if c >= ableToCome {
		km = min(km, w.RangeKm(n.startBy-min(n.opened, w.Since)+model.SlackMs))
	}
	if km = max(0, km) + model.SlackKm; w.From != w.Origin {
		km += w.Leg(w.Origin, w.From).Km
	}
	if len(w.Stops) > 0 && w.Stops[0].Start <= n.round.Now {
		km += w.From.Km(w.Stops[0].At) // a stop that has started puts the worker there, whether or not it could have arrived
	}
	km = min(w.RadiusKm, km)
	if c == freeToCome && len(w.Stops) > 0 {
		if from := timeline.AfterPlan(w); from.TravelKm < km {
			return from.At, max(0, from.TravelKm)
		}
	}
	return w.Origin, km
}
