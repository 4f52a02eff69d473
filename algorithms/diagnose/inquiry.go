package diagnose

import (
	"math"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// inquiry gathers what the workers in reach could have done for one task.
type inquiry struct {
	*witnesses
	task     *model.Task
	life     cover.Span // when it could have been assigned
	earliest model.Time // start, by its window and its prerequisites
	unmet    []string

	*scratch
}

// scratch is the memory that one inquiry leaves to the next.
type scratch struct {
	solver cover.Solver
	heard  []*model.Worker // those among whom a crew is sought
}

var spareScratch = sync.Pool{New: func() any { return new(scratch) }}

func (s *witnesses) open(t *model.Task) *inquiry {
	q, r := &inquiry{witnesses: s, task: t, earliest: t.StartAfter}, s.round
	q.life = cover.Span{From: t.Opened, To: min(r.Now, t.ExpiresAt)}
	for _, id := range t.DependsOn {
		if _, end, ok := r.Assigned(id); !ok {
			q.unmet = append(q.unmet, id)
		} else if r.Settings.Dependencies == model.AfterFinished {
			q.earliest = max(q.earliest, end)
		}
	}
	q.scratch, _ = spareScratch.Get().(*scratch)
	return q
}

func (q *inquiry) close() { spareScratch.Put(q.scratch) }

// nextRound is the first round to know of an instant.
func (q *inquiry) nextRound(at model.Time) model.Time {
	if every := q.round.Settings.RoundMs(); every > 0 && at <= q.round.Now {
		return min(q.round.Now, at+(every-at%every)%every)
	}
	return at
}

// anyInReach reports whether any worker in reach had not declined the task and, if none, whether any had.
func (q *inquiry) anyInReach() (anyone, declined bool) {
	for w := range q.round.WorkersSeen(q.task) {
		if !q.task.DeclinedBy(w) {
			return true, false
		}
		declined = true
	}
	return false, declined
}

// missing gives the needs that the workers in reach could not cover, however many came.
func (q *inquiry) missing() []int {
	gap := cover.NewGap(q.task)
	for w := range q.all(q.task, inReach, q.task.Mask) {
		if gap.Fill(w); gap.Len() == 0 {
			break
		}
	}
	return gap.Open()
}

// useful reports whether a worker has anything to give the task.
func (q *inquiry) useful(w *model.Worker) bool {
	needs, _ := contribution(w, q.task)
	return needs > 0 || len(q.task.Needs) == 0
}

// hasFreeCrew reports whether free workers could have done the task within the budget.
func (q *inquiry) hasFreeCrew() bool {
	t := q.task
	q.heard = q.heard[:0]
	for w := range q.all(t, freeToCome, t.Mask) {
		trip := q.asItWas(w, q.life)
		if trip.obstacle != none {
			continue
		}
		if needs, fees := contribution(w, t); needs == len(t.Needs) && trip.Cost+fees <= t.Budget {
			return true
		}
		q.heard = append(q.heard, w)
	}
	return affordable(q.together(q.asItWas, t.Budget), t.Budget)
}

// ableCrew gives the cheapest crew had no worker held another task, or any that costs at most enough.
func (q *inquiry) ableCrew(enough model.Money) cover.Result {
	able := func(w *model.Worker) bool { return q.hadItBeenFree(w, q.life).obstacle == none }
	return q.widen(ableToCome, able, enough, func() cover.Result { return q.together(q.hadItBeenFree, enough) })
}

// crewOfAnyone looks for a crew among all in reach, whatever the time and the pay.
func (q *inquiry) crewOfAnyone() cover.Result {
	return q.widen(inReach, q.useful, math.MaxInt64, func() cover.Result {
		q.solver.Reset(q.task)
		for _, w := range q.heard {
			q.solver.Add(cover.Candidate{Worker: w})
		}
		return q.solver.Within(math.MaxInt64)
	})
}

// A search first hears firstHeard workers for each need, and then widening times as many as before.
const firstHeard, widening = 16, 8

// widen hears more and more of a circle's workers who pass a test, nearest first, until
// a search among them finds a crew that costs at most enough, or all are heard.
func (q *inquiry) widen(c circle, passes func(*model.Worker) bool, enough model.Money, search func() cover.Result) cover.Result {
	q.heard = q.heard[:0]
	next := firstHeard * max(1, len(q.task.Needs))
	for w := range q.nearest(q.task, c) {
		if !passes(w) {
			continue
		}
		if len(q.heard) == next && enough != theCheapest {
			if crew := search(); affordable(crew, enough) {
				return crew
			}
			next *= widening
		}
		q.heard = append(q.heard, w)
	}
	return search()
}

// mostCounted is how many workers the detail of a late task accounts for.
const mostCounted = 50

// hindrances counts what kept away the nearest workers with something to give, and reports whether there were more.
func (q *inquiry) hindrances() (counts [obstacles]int, more bool) {
	counted := 0
	for w := range q.nearest(q.task, inReach) {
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

// contribution counts the task's distinct skills that a worker has, and sums its fees for them.
func contribution(w *model.Worker, t *model.Task) (needs int, fees model.Money) {
	if w.Mask&t.Mask == 0 {
		return 0, 0
	}
	for _, a := range w.Skills {
		for _, need := range t.Needs {
			if need.Skill == a.Skill {
				needs, fees = needs+1, fees+a.Fee
				break
			}
		}
	}
	return needs, fees
}

func affordable(c cover.Result, budget model.Money) bool { return c.Crew != nil && c.Cost <= budget }
