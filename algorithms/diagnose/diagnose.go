// Package diagnose says why a task has no crew.
//
// It judges the task's whole life and not only its last instant, when everybody
// is late: each worker is tried from the first round that knew both it and the
// task. A worker with stops counts as free only for what it could do after the last of them.
//
// The market keeps no history: it knows each worker's latest shift, terms and position. That the algorithm
// passed a crew over is said only on what is known. For the other reasons, a worker who has moved
// while the task waited is taken to have been where it last reported.
//
// The round must be the whole market's. The functions change nothing, may run
// concurrently, and give results that depend on no order of iteration.
package diagnose

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/locality"
	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Finding is why a task has no crew.
type Finding struct {
	Reason schemas.Reason
	Detail string // one sentence of at most MaxDetailBytes; it may quote users' ids and skills
}

// MaxDetailBytes bounds Finding.Detail.
const MaxDetailBytes = 400

// Task gives the first of these that holds for a pending task:
//
//   - prerequisite_unmet: a task that it depends on is not assigned;
//   - no_worker_in_reach: no worker on shift had it within its radius, but for those who declined it;
//   - missing_skill: the workers in reach could not cover its skills within max_crew;
//   - no_worker_in_reach: every crew of them needed a worker with too little travel_km left;
//   - too_late: no crew of them could keep every limit of time;
//   - over_budget: every such crew cost more than the budget;
//   - workers_busy: every crew within the budget needed a worker who had other tasks;
//   - not_chosen: free workers could have done it, and the algorithm passed it over.
func Task(r *model.Round, t *model.Task) Finding { return newNearby(r, t).finding(t) }

// Tasks is Task for each of many tasks, on all cores. Where Task takes a few passes over the
// workers in reach, this looks at little more than those who could have come.
func Tasks(r *model.Round, tasks []*model.Task) []Finding {
	return newNearby(r, tasks...).findings(tasks)
}

func (n *nearby) findings(tasks []*model.Task) []Finding {
	findings := make([]Finding, len(tasks))
	order := locality.Order(len(tasks), func(i int) model.Point { return tasks[i].At })
	parallel.For(len(tasks), 16, func(from, to int) {
		for _, i := range order[from:to] {
			findings[i] = n.finding(tasks[i])
		}
	})
	return findings
}

func (n *nearby) finding(t *model.Task) Finding {
	q := n.open(t)
	defer q.close()
	return q.finding()
}

// finding leaves the inquiry guessing or not, as the finding was, so that the facts behind it agree with it.
func (q *inquiry) finding() Finding {
	t := q.task
	if len(q.unmet) > 0 {
		return Finding{schemas.ReasonPrerequisiteUnmet, unmetDetail(q.unmet)}
	}
	if q.life.Empty() {
		return Finding{schemas.ReasonTooLate, "it had expired before a round could assign it"}
	}
	if !q.anyInReach() {
		return Finding{schemas.ReasonNoWorkerInReach, q.reachDetail()}
	}
	if missing := q.missing(); len(missing) > 0 {
		return Finding{schemas.ReasonMissingSkill, missingDetail(t, missing)}
	}
	if q.guessing = false; q.hasFreeCrew() {
		return notChosen
	}
	q.guessing = true
	return q.withoutFreeCrew()
}

var notChosen = Finding{schemas.ReasonNotChosen, "free workers could have done it within the budget"}

func (q *inquiry) withoutFreeCrew() Finding {
	t := q.task
	able := q.ableCrew(t.Budget)
	switch {
	case able.Crew == nil:
		return q.withoutAbleCrew()
	case able.Cost > t.Budget:
		return Finding{schemas.ReasonOverBudget, budgetDetail(t, able)}
	}
	for _, m := range able.Crew {
		if q.wasBusy(m.Worker) {
			return Finding{schemas.ReasonWorkersBusy, busyDetail(m.Worker, !q.unproved)}
		}
	}
	if q.guessing && slices.ContainsFunc(able.Crew, func(m model.Member) bool { return q.hasMoved(m.Worker) }) {
		// The crew could have come only if a member was there before it said so. It more likely came too late.
		q.guessing = false
		return q.withoutFreeCrew()
	}
	return notChosen // a crew of free workers, which an inexact search among them alone missed
}

// withoutAbleCrew explains a task that no crew could have done, free or busy, at any pay.
func (q *inquiry) withoutAbleCrew() Finding {
	t := q.task
	if q.crewAmong(withinTravel, q.hadTheKm).Crew != nil {
		return Finding{schemas.ReasonTooLate, q.lateDetail()}
	}
	if t.MaxCrew < len(t.Needs) {
		// A search that ran out of work proves nothing, so then the plainer cause is named if there is one.
		counts, _ := q.hindrances()
		if anyhow := q.crewAmong(inReach, q.useful); anyhow.Crew == nil && (anyhow.Exact || counts[timeline.TravelKm] == 0) {
			return Finding{schemas.ReasonMissingSkill, sizeDetail(t, anyhow.Exact)}
		}
	}
	return Finding{schemas.ReasonNoWorkerInReach, "no crew had enough travel_km left to come"}
}
