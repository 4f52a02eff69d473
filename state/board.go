package state

import (
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// Problem shows the market as it stands to an algorithm. It is valid until the market next changes.
func (m *Market) Problem() *model.Round {
	shard := max(0, m.shard)
	return &model.Round{
		Now: m.now, Settings: &m.settings, Shard: shard, Shards: m.grid.Shards, Memory: m.memory[shard],
		Board: &board{m: m},
	}
}

// board implements model.Board. Each list is made when first asked for.
type board struct {
	m                              *Market
	tasks, freshTasks, activeTasks lazy[*model.Task]
	workers, freshWorkers          lazy[*model.Worker]
}

type lazy[T comparable] struct {
	once sync.Once
	list []T
}

// sorted gives the distinct values of a sequence, in order.
func (l *lazy[T]) sorted(order func(a, b T) int, values iter.Seq[T]) []T {
	l.once.Do(func() { l.list = slices.Clip(slices.Compact(slices.SortedFunc(values, order))) })
	return l.list
}

var everything = spatial.Query{RadiusKm: math.Inf(1), Mask: model.AnyMask}

func (b *board) Counts() (tasks, workers int) { return b.m.taskIndex.open, b.m.openWorkers }

func (b *board) Tasks() []*model.Task {
	return b.tasks.sorted(byTaskID, openTasks(b.m.taskIndex.current().Within(everything)))
}

func (b *board) Workers() []*model.Worker {
	return b.workers.sorted(byWorkerID, openWorkers(b.m.workerIndex.current().open.Within(everything)))
}

func (b *board) FreshTasks() []*model.Task {
	return b.freshTasks.sorted(byTaskID, openTasks(slices.Values(b.m.freshTasks)))
}

func (b *board) FreshWorkers() []*model.Worker {
	return b.freshWorkers.sorted(byWorkerID, openWorkers(slices.Values(b.m.freshWorkers)))
}

func openTasks(all iter.Seq[*task]) iter.Seq[*model.Task] {
	return func(yield func(*model.Task) bool) {
		all(func(t *task) bool { return !t.open || yield(&t.Task) })
	}
}

func openWorkers(all iter.Seq[*worker]) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		all(func(w *worker) bool { return !w.open || yield(&w.Worker) })
	}
}

func (b *board) ActiveTasks() []*model.Task {
	return b.activeTasks.sorted(byTaskID, func(yield func(*model.Task) bool) {
		for _, t := range slices.Concat(b.FreshTasks(), b.awakened()) {
			if !yield(t) {
				return
			}
		}
	})
}

// awakened finds the waiting tasks to which a fresh worker might contribute, searching from whichever side is the smaller.
func (b *board) awakened() (found []*model.Task) {
	m := b.m
	waiting := m.taskIndex.open - len(b.FreshTasks())
	if waiting == 0 {
		return nil
	}
	helps := func(w *worker, t *task) bool {
		return w.fresh && w.open && !t.fresh && w.MayJoin(&t.Task)
	}
	if waiting <= len(m.freshWorkers) {
		for t := range m.taskIndex.current().Within(everything) {
			if t.fresh {
				continue
			}
			for w := range m.workerIndex.current().open.Within(spatial.Query{At: t.At, Mask: t.Mask}) {
				if helps(w, t) {
					found = append(found, &t.Task)
					break
				}
			}
		}
		return found
	}
	seen := map[*task]bool{}
	for _, w := range m.freshWorkers {
		if !w.open || len(seen) == waiting {
			continue
		}
		for t := range m.taskIndex.current().Within(spatial.Query{At: w.Origin, RadiusKm: w.RadiusKm, Mask: w.indexMask()}) {
			if !seen[t] && helps(w, t) {
				seen[t], found = true, append(found, &t.Task)
			}
		}
	}
	return found
}

func (b *board) WorkersInReach(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return inReach(t, b.m.workerIndex.current().open.Within(spatial.Query{At: t.At, Mask: mask}))
}

func (b *board) NearestWorkers(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return inReach(t, b.m.workerIndex.current().open.Nearest(spatial.Query{At: t.At, Mask: mask}))
}

func inReach(t *model.Task, near iter.Seq[*worker]) iter.Seq2[*model.Worker, float64] {
	return func(yield func(*model.Worker, float64) bool) {
		near(func(w *worker) bool { return !w.MayJoin(t) || yield(&w.Worker, w.Origin.Km(t.At)) })
	}
}

func (b *board) NearestTasks(at model.Point, radiusKm float64, mask model.Mask) iter.Seq2[*model.Task, float64] {
	return func(yield func(*model.Task, float64) bool) {
		b.m.taskIndex.current().Nearest(spatial.Query{At: at, RadiusKm: radiusKm, Mask: mask})(func(t *task) bool {
			km := at.Km(t.At)
			return km <= radiusKm+model.SlackKm && yield(&t.Task, km)
		})
	}
}

func (b *board) WorkersSeen(t *model.Task) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		q := spatial.Query{At: t.At, Mask: model.AnyMask}
		p := b.m.workerIndex.current()
		for _, index := range []*spatial.Index[*worker]{&p.open, &p.closed} {
			for w := range index.Within(q) {
				if w.LeavesAt >= t.Arrived && w.Reaches(t) && !yield(&w.Worker) {
					return
				}
			}
		}
	}
}

func (b *board) Roster() (int, iter.Seq[*model.Worker]) {
	n := b.m.openWorkers
	if b.m.whole() {
		n = b.m.workers.len()
	}
	return n, func(yield func(*model.Worker) bool) {
		p := b.m.workerIndex.current()
		for _, index := range []*spatial.Index[*worker]{&p.open, &p.closed} {
			for w := range index.Within(everything) {
				if !yield(&w.Worker) {
					return
				}
			}
		}
	}
}

func (b *board) Worker(id string) *model.Worker {
	if w := b.m.workers.get(id); w != nil && w.known() {
		return &w.Worker
	}
	return nil
}

func (b *board) IsOpen(w *model.Worker) bool {
	held := b.m.workers.get(w.ID)
	return held != nil && held.open && &held.Worker == w
}

func (b *board) Pending(id string) *model.Task {
	if t := b.m.pending(id); t != nil {
		return &t.Task
	}
	return nil
}

func (b *board) Dependents(id string) []*model.Task {
	var list []*model.Task
	for t := range b.m.dependents[id] {
		if t.phase == pending {
			list = append(list, &t.Task)
		}
	}
	slices.SortFunc(list, byTaskID)
	return list
}

func (b *board) Assigned(id string) (*model.Task, model.Time, bool) {
	switch t := b.m.tasks.get(id); {
	case t == nil:
		done, ok := b.m.doneTasks.byID[id]
		return nil, done.at, ok
	case t.phase == pending:
		return nil, 0, false
	case t.phaseAt(b.m.now).done():
		return nil, t.End, true
	default:
		return &t.Task, t.End, true
	}
}
