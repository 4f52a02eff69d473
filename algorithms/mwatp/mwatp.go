// Package mwatp has the algorithms of Tao, Zeng, Zhou, Tong, Chen and Xu,
// "Multi-Worker-Aware Task Planning in Real-Time Spatial Crowdsourcing" (DASFAA
// 2018), which build workers' routes as tasks and workers arrive.
//
// The paper's utility is the budget, and a task takes one worker: here, one who
// has all its skills and whose pay is within the budget. A task with
// prerequisites waits until they are assigned.
//
// The functions may run concurrently. NNH and GMCS keep in the round's memory
// which worker each waiting task was dealt to; deal.go gives the format.
package mwatp

import (
	"iter"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/arrivals"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// LeavesAlone says why these algorithms never assign a task, or gives "".
func LeavesAlone(t *model.Task, _ *model.Settings) string {
	if cover.Repeats(t) > 1 {
		return "needs more than one worker"
	}
	return ""
}

// platform is one round's arrivals and the plans made so far.
type platform struct {
	round    *model.Round
	draft    *draft.Draft
	arrivals *arrivals.Queue
	slots    []draft.Slot
}

func newPlatform(r *model.Round) *platform {
	return &platform{round: r, draft: draft.New(r), arrivals: arrivals.New(r)}
}

// run is the loop over arrivals of Algorithms 2 and 3. The task pool needs no
// keeping: it is the board's open tasks.
func (p *platform) run(task func(draft.Opening), worker func(*model.Worker)) model.Proposal {
	p.arrivals.Run(func(t *model.Task) {
		if o := p.draft.Open(t); o.Ready && cover.Repeats(t) == 1 {
			task(o)
		}
	}, worker)
	return p.draft.Proposal()
}

// workersFor gives, in no fixed order, the workers who might do a task.
func (p *platform) workersFor(t *model.Task) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		for w := range p.arrivals.Workers(t) {
			// Where it last set off from costs nothing to find, and it has had no more time since.
			from := timeline.Departure{Worker: w, At: w.From, Time: min(w.Since, p.round.Now), TravelKm: w.TravelKm}
			if mightDo(&from, t) && !yield(w) {
				return
			}
		}
	}
}

// poolFor gives the waiting tasks that a worker might do after its last stop.
func (p *platform) poolFor(w *model.Worker) iter.Seq[draft.Opening] {
	return func(yield func(draft.Opening) bool) {
		from := timeline.SetOut(w, p.round.Now)
		centre, radiusKm := w.Origin, w.RadiusKm
		if km := from.RangeKm(w.FinishBy); km < radiusKm {
			centre, radiusKm = from.At, max(0, km)
		}
		for t := range p.arrivals.Tasks(w, centre, radiusKm+model.SlackKm) {
			if !mightDo(&from, t) || p.draft.Has(t) {
				continue
			}
			if o := p.draft.Open(t); o.Ready && !yield(o) {
				return
			}
		}
	}
}

// mightDo reports whether a worker has all of a task's skills and might, from a departure, fit it in. It spares most plans a closer look.
func mightDo(from *timeline.Departure, t *model.Task) bool {
	if stop := timeline.StopOf(t, t.StartAfter, t.StartBy); !from.Might(&stop) {
		return false
	}
	needs, _ := from.Worker.Covers(t)
	return needs == len(t.Needs)
}

// held counts the stops in a worker's plan.
func (p *platform) held(w *model.Worker) int { return w.MaxTasks - p.draft.Room(w) }

// slotsFor gives a qualified worker's slots for a task that are in time and within the budget. The next call reuses them.
func (p *platform) slotsFor(w *model.Worker, o draft.Opening) []draft.Slot {
	p.slots = p.draft.Slots(p.slots[:0], w, o)
	_, fees := w.Covers(o.Task)
	return slices.DeleteFunc(p.slots, func(s draft.Slot) bool { return w.TravelPay(s.Km)+fees > o.Task.Budget })
}

// atEnd gives the slot after a worker's last stop, if it has that one.
func (p *platform) atEnd(w *model.Worker, o draft.Opening) (draft.Slot, bool) {
	slots := p.slotsFor(w, o)
	if last := len(slots) - 1; last >= 0 && slots[last].Index == p.held(w) {
		return slots[last], true
	}
	return draft.Slot{}, false
}

func (p *platform) insert(w *model.Worker, t *model.Task, s draft.Slot) bool {
	return p.draft.AssignAt(t, []model.Member{{Worker: w, Needs: cover.NewGap(t).Fill(w)}}, []int{s.Index})
}
