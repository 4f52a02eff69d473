// Package arrivals shows a round to an online algorithm as its paper would:
// one arrival at a time, and nothing before it has arrived.
//
// Whatever the board calls fresh arrives. So a worker arrives again when it
// reports or finishes a stop, and a task when it is revoked or a prerequisite
// of it is assigned.
package arrivals

import (
	"cmp"
	"iter"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Queue is one round's arrivals. It is not safe for concurrent use.
type Queue struct {
	round *model.Round
	order []arrival

	// Those whose turn has not come.
	tasks   map[*model.Task]bool
	workers map[*model.Worker]bool
}

// arrival has a task or a worker.
type arrival struct {
	at     model.Time
	task   *model.Task
	worker *model.Worker
}

// New orders a round's arrivals as the contract orders events: by time, then tasks first, then by id.
func New(r *model.Round) *Queue {
	q := &Queue{round: r}
	for _, t := range r.FreshTasks() {
		q.order = append(q.order, arrival{at: t.Arrived, task: t})
	}
	for _, w := range r.FreshWorkers() {
		q.order = append(q.order, arrival{at: max(w.Reported, w.Since), worker: w})
	}
	if len(q.order) <= 1 {
		return q
	}
	slices.SortStableFunc(q.order, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
	q.tasks, q.workers = map[*model.Task]bool{}, map[*model.Worker]bool{}
	for _, a := range q.order {
		if a.task != nil {
			q.tasks[a.task] = true
		} else {
			q.workers[a.worker] = true
		}
	}
	return q
}

// Run hands over each arrival in turn.
func (q *Queue) Run(task func(*model.Task), worker func(*model.Worker)) {
	for _, a := range q.order {
		if a.task != nil {
			delete(q.tasks, a.task)
			task(a.task)
		} else {
			delete(q.workers, a.worker)
			worker(a.worker)
		}
	}
}

// Workers gives, in no fixed order, the open workers that have arrived, have
// the task in reach and may have one of its skills.
func (q *Queue) Workers(t *model.Task) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		for w := range q.round.WorkersInReach(t, t.Mask) {
			if (len(q.workers) == 0 || !q.workers[w]) && !yield(w) {
				return
			}
		}
	}
}

// Tasks gives, nearest first, the open tasks that have arrived, are within
// radiusKm of a point and may want one of the worker's skills.
func (q *Queue) Tasks(w *model.Worker, at model.Point, radiusKm float64) iter.Seq[*model.Task] {
	return func(yield func(*model.Task) bool) {
		for t := range q.round.NearestTasks(at, radiusKm, w.Mask) {
			if (len(q.tasks) == 0 || !q.tasks[t]) && !yield(t) {
				return
			}
		}
	}
}
