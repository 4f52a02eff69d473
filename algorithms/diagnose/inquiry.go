package diagnose

import (
	"math"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// inquiry gathers what the workers in reach could have done for one task.
type inquiry struct {
	*nearby
	task  *model.Task
	life  cover.Span    // the rounds that could have assigned it
	stop  timeline.Stop // with the starts that its window and its prerequisites allow
	unmet []string

	// guessing takes each worker to have been where it last reported ever since it met the task.
	guessing bool
	// unproved is set if the search for a crew of free workers ran out of work.
	unproved bool

	*scratch
}

// scratch is the memory that one inquiry leaves to the next.
type scratch struct {
	solver cover.Solver
	plan   timeline.Timeline[struct{}]
	pool   []*model.Worker // those among whom a crew is sought
}

var spareScratch = sync.Pool{New: func() any { return new(scratch) }}

func (n *nearby) open(t *model.Task) *inquiry {
	q, r := &inquiry{nearby: n, task: t, stop: timeline.StopOf(t, t.StartAfter, t.StartBy), guessing: true}, n.round
	q.life = cover.Span{From: t.Opened, To: min(r.Now, t.ExpiresAt)}
	for _, id := range t.DependsOn {
		if _, end, ok := r.Assigned(id); !ok {
			q.unmet = append(q.unmet, id)
		} else if r.Settings.Dependencies == model.AfterFinished {
			q.stop.Earliest = max(q.stop.Earliest, end)
		}
	}
	q.scratch, _ = spareScratch.Get().(*scratch)
	return q
}

func (q *inquiry) close() { spareScratch.Put(q.scratch) }

// roundFrom is the first round to know of an instant, or the first of some rounds if that is later.
func (q *inquiry) roundFrom(at model.Time, rounds cover.Span) model.Time {
	if at <= rounds.From {
		return rounds.From
	}
	if every := q.round.Settings.RoundMs(); every > 0 && at <= q.round.Now {
		return min(q.round.Now, at+(every-at%every)%every)
	}
	return at
}

// anyInReach reports whether any worker on shift had the task in reach and had not declined it.
func (q *inquiry) anyInReach() bool {
	for range q.all(inReach, model.AnyMask) {
		return true
	}
	return false
}

// decliners counts the workers on shift who had the task in reach and had declined it.
func (q *inquiry) decliners() (n int) {
	for _, id := range q.task.Declined {
		if w := q.round.Worker(id); w != nil && q.onShift(w) && w.Reaches(q.task) {
			n++
		}
	}
	return n
}

// anyOnShift reports whether the market had any worker, anywhere, while the task waited.
func (q *inquiry) anyOnShift() bool {
	if q.lastShiftEnd() < q.life.From {
		return false
	}
	_, roster := q.round.Roster()
	for w := range roster {
		if q.onShift(w) {
			return true
		}
	}
	return false
}

// missing gives the needs that the workers in reach could not cover, however many came.
func (q *inquiry) missing() []int {
	gap := cover.NewGap(q.task)
	for w := range q.all(inReach, q.task.Mask) {
		if gap.Fill(w); gap.Len() == 0 {
			break
		}
	}
	return gap.Open()
}

// useful reports whether a worker has anything to give the task.
func (q *inquiry) useful(w *model.Worker) bool { return cover.Helps(w, q.task) }

// hasFreeCrew reports whether free workers could have done the task within the budget.
func (q *inquiry) hasFreeCrew() bool {
	t := q.task
	q.pool = q.pool[:0]
	for w := range q.all(freeToCome, t.Mask) {
		trip := q.asItWas(w, q.life)
		if trip.obstacle != timeline.None {
			continue
		}
		if needs, fees := w.Covers(t); needs == len(t.Needs) && trip.Cost+fees <= t.Budget {
			return true
		}
		q.pool = append(q.pool, w)
	}
	free := q.together(q.asItWas, t.Budget)
	q.unproved = !free.Exact
	return affordable(free, t.Budget)
}

// ableCrew gives the cheapest crew had no worker held another task, or any that costs at most enough.
func (q *inquiry) ableCrew(enough model.Money) cover.Result {
	able := func(w *model.Worker) bool { return q.hadItBeenFree(w, q.life).obstacle == timeline.None }
	return q.widen(ableToCome, able, enough, func() cover.Result { return q.together(q.hadItBeenFree, enough) })
}

// crewAmong looks for a crew among those of a circle who pass a test, whatever the time and the pay.
func (q *inquiry) crewAmong(c circle, passes func(*model.Worker) bool) cover.Result {
	return q.widen(c, passes, math.MaxInt64, func() cover.Result {
		q.solver.Reset(q.task)
		for _, w := range q.pool {
			q.solver.Add(cover.Candidate{Worker: w})
		}
		return q.solver.Within(math.MaxInt64)
	})
}

// hadTheKm reports whether a worker has something to give the task, and had the travel_km to come.
func (q *inquiry) hadTheKm(w *model.Worker) bool {
	return q.useful(w) && q.hadItBeenFree(w, q.life).obstacle != timeline.TravelKm
}

// A search first takes firstPool workers for each need, and then widening times as many as before.
const firstPool, widening = 16, 8

// widen pools more and more of a circle's workers who pass a test, nearest first, until
// a search among them finds a crew that costs at most enough, or it has them all.
func (q *inquiry) widen(c circle, passes func(*model.Worker) bool, enough model.Money, search func() cover.Result) cover.Result {
	q.pool = q.pool[:0]
	next := firstPool * max(1, len(q.task.Needs))
	for w := range q.nearest(c) {
		if !passes(w) {
			continue
		}
		if len(q.pool) == next && enough != theCheapest {
			if crew := search(); affordable(crew, enough) {
				return crew
			}
			next *= widening
		}
		q.pool = append(q.pool, w)
	}
	return search()
}

// mostCounted is how many workers the detail of a late task accounts for.
const mostCounted = 50

// hindrances counts what kept away the nearest workers with something to give, and reports whether there were more.
func (q *inquiry) hindrances() (counts [obstacles]int, more bool) {
	counted := 0
	for w := range q.nearest(inReach) {
		if !q.useful(w) {
			continue
		}
		if counted++; counted > mostCounted {
			return counts, true
		}
		counts[q.hadItBeenFree(w, q.life).obstacle]++
	}
	return counts, false
}

func affordable(c cover.Result, budget model.Money) bool { return c.Crew != nil && c.Cost <= budget }
