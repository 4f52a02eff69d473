package diagnose

import (
	"math"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// inquiry gathers what the workers in reach could have done for one task.
type inquiry struct {
	round    *model.Round
	task     *model.Task
	life     cover.Span // when it could have been assigned
	earliest model.Time // start, by its window and its prerequisites
	unmet    []string

	inReach, declined int
	gap               *cover.Gap     // the needs that nobody in reach had
	hindered          [obstacles]int // of the workers with something to give
	anyFree           bool

	*solvers
}

// solvers hold the workers who could have come in time had they held no other
// task, and those who could as they were.
type solvers struct{ able, free cover.Solver }

var spareSolvers = sync.Pool{New: func() any { return new(solvers) }}

func open(r *model.Round, t *model.Task) *inquiry {
	q := &inquiry{round: r, task: t, earliest: t.StartAfter, gap: cover.NewGap(t)}
	q.life = cover.Span{From: t.Opened, To: min(r.Now, t.ExpiresAt)}
	for _, id := range t.DependsOn {
		if _, end, ok := r.Assigned(id); !ok {
			q.unmet = append(q.unmet, id)
		} else if r.Settings.Dependencies == model.AfterFinished {
			q.earliest = max(q.earliest, end)
		}
	}
	q.solvers, _ = spareSolvers.Get().(*solvers)
	q.able.Reset(t)
	q.free.Reset(t)
	return q
}

func (q *inquiry) close() { spareSolvers.Put(q.solvers) }

// nextRound is the first round to know of an instant.
func (q *inquiry) nextRound(at model.Time) model.Time {
	if every := q.round.Settings.RoundMs(); every > 0 && at <= q.round.Now {
		return min(q.round.Now, at+(every-at%every)%every)
	}
	return at
}

// hear takes in one worker, and reports whether it was free to do the whole task within the budget.
func (q *inquiry) hear(w *model.Worker) (suffices bool) {
	t := q.task
	if t.DeclinedBy(w) {
		q.declined++
		return false
	}
	q.inReach++
	needs, fees := contribution(w, t)
	if needs == 0 && len(t.Needs) > 0 {
		return false
	}
	if q.gap.Len() > 0 {
		q.gap.Fill(w)
	}
	able, free := q.judge(w)
	q.hindered[able.obstacle]++
	if able.obstacle == none {
		q.able.Add(able.Candidate)
	}
	if free.obstacle != none {
		return false
	}
	q.anyFree = true
	q.free.Add(free.Candidate)
	return needs == len(t.Needs) && free.Cost+fees <= t.Budget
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

// crewOfAnyone looks for a crew among all in reach, whatever the time and the pay. It spends the free solver.
func (q *inquiry) crewOfAnyone() cover.Result {
	q.free.Reset(q.task)
	for w := range q.round.WorkersSeen(q.task) {
		if !q.task.DeclinedBy(w) {
			q.free.Add(cover.Candidate{Worker: w})
		}
	}
	return q.free.Within(math.MaxInt64)
}

func affordable(c cover.Result, budget model.Money) bool { return c.Crew != nil && c.Cost <= budget }
