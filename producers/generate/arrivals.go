package generate

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// clock gives the times of one kind of arrival, in order.
type clock func() schemas.Time

// spread gives n uniform times within span, in order without sorting: each is
// the least of the uniform values that remain.
func spread(d dice, n int, span time.Duration) clock {
	left := 1.0
	return func() schemas.Time {
		left *= math.Pow(d.Float64(), 1/float64(n))
		n--
		return after(epoch, time.Duration((1-left)*float64(span)))
	}
}

// poisson gives the times of a Poisson process.
func poisson(d dice, start schemas.Time, perMinute float64) clock {
	elapsedMs := 0.0
	return func() schemas.Time {
		elapsedMs += d.ExpFloat64() * 60_000 / perMinute
		return start + schemas.Time(elapsedMs)
	}
}

// numbered gives the id of the i-th of count. It is padded, so that ids sort as
// their numbers do.
func numbered(prefix string, i, count int) string {
	return fmt.Sprintf("%s%0*d", prefix, len(strconv.Itoa(max(count-1, 0))), i)
}

// arrivals is the shape of every paper's workload: so many tasks and workers,
// each arriving once.
type arrivals struct {
	seed           uint64
	tasks, workers int

	// They arrive uniformly within span, or else at these rates.
	span                             time.Duration
	tasksPerMinute, workersPerMinute float64

	task   func(d dice, i int, now schemas.Time) *schemas.Task
	worker func(d dice, now schemas.Time) *schemas.Worker
}

func (a arrivals) clock(s stream, n int, perMinute float64) clock {
	d := newDice(a.seed, s, 0)
	if perMinute > 0 {
		return poisson(d, epoch, perMinute)
	}
	return spread(d, n, a.span)
}

// events is an iter.Seq that merges the two kinds by time, tasks first.
func (a arrivals) events(yield func(schemas.Event) bool) {
	taskClock := a.clock(taskTimeStream, a.tasks, a.tasksPerMinute)
	workerClock := a.clock(workerTimeStream, a.workers, a.workersPerMinute)
	taskAt, workerAt := taskClock(), workerClock()
	for t, w := 0, 0; t < a.tasks || w < a.workers; {
		var e schemas.Event
		if w == a.workers || t < a.tasks && taskAt <= workerAt {
			e = schemas.Event{Type: schemas.TaskEvent, ID: numbered("t", t, a.tasks), Time: taskAt}
			e.Task = a.task(newDice(a.seed, taskStream, t), t, taskAt)
			t, taskAt = t+1, taskClock()
		} else {
			e = schemas.Event{Type: schemas.WorkerEvent, ID: numbered("w", w, a.workers), Time: workerAt}
			e.Worker = a.worker(newDice(a.seed, workerStream, w), workerAt)
			w, workerAt = w+1, workerClock()
		}
		if !yield(e) {
			return
		}
	}
}
