// Package diagnose says why a task has no crew.
//
// It judges the task's whole life and not only its last instant, when everybody
// is late: each worker is tried from the first round that knew both it and the
// task. The market keeps no history of positions, so a worker who has reported
// since then is placed where it last reported. A worker with stops counts as
// free only for what it could do after the last of them.
//
// The round must be the whole market's. The functions change nothing, may run
// concurrently, and give results that depend on no order of iteration.
package diagnose

import (
	"github.com/muster-dispatch/muster/algorithms/internal/locality"
	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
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
//   - no_worker_in_reach: no worker's radius covered it, but for those who declined it;
//   - missing_skill: the workers in reach could not cover its skills within max_crew;
//   - too_late: no crew of them could keep every limit of time and distance;
//   - over_budget: every such crew cost more than the budget;
//   - workers_busy: every crew within the budget needed a worker who had other tasks;
//   - not_chosen: free workers could have done it, and the algorithm passed it over.
func Task(r *model.Round, t *model.Task) Finding { return summon(r, t).finding(t) }

// Tasks is Task for each of many tasks, on all cores. Where Task takes a few passes over the
// workers in reach, this looks at little more than those who could have come.
func Tasks(r *model.Round, tasks []*model.Task) []Finding { return summon(r, tasks...).findings(tasks) }

func (s *witnesses) findings(tasks []*model.Task) []Finding {
	findings := make([]Finding, len(tasks))
	order := locality.Order(len(tasks), func(i int) model.Point { return tasks[i].At })
	parallel.For(len(tasks), 16, func(from, to int) {
		for _, i := range order[from:to] {
			findings[i] = s.finding(tasks[i])
		}
	})
	return findings
}

func (s *witnesses) finding(t *model.Task) Finding {
	q := s.open(t)
	defer q.close()
	if len(q.unmet) > 0 {
		return Finding{schemas.ReasonPrerequisiteUnmet, unmetDetail(q.unmet)}
	}
	if anyone, declined := q.anyInReach(); !anyone {
		return Finding{schemas.ReasonNoWorkerInReach, reachDetail(declined)}
	}
	if missing := q.missing(); len(missing) > 0 {
		return Finding{schemas.ReasonMissingSkill, missingDetail(t, missing)}
	}
	if q.hasFreeCrew() {
		return notChosen
	}
	return q.withoutFreeCrew()
}

var notChosen = Finding{schemas.ReasonNotChosen, "free workers could have done it within the budget"}

func (q *inquiry) withoutFreeCrew() Finding {
	t := q.task
	able := q.ableCrew(t.Budget)
	switch {
	case affordable(able, t.Budget):
		for _, m := range able.Crew {
			if q.wasBusy(m.Worker) {
				return Finding{schemas.ReasonWorkersBusy, busyDetail(m.Worker)}
			}
		}
		return notChosen // a crew of free workers, which an inexact search among them alone missed
	case able.Crew != nil:
		return Finding{schemas.ReasonOverBudget, budgetDetail(t, able)}
	}
	if t.MaxCrew < len(t.Needs) {
		if anyhow := q.crewOfAnyone(); anyhow.Crew == nil {
			return Finding{schemas.ReasonMissingSkill, sizeDetail(t, anyhow.Exact)}
		}
	}
	return Finding{schemas.ReasonTooLate, q.lateDetail()}
}
