package omata

import (
	"cmp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// ArrivalOrder is the Baseline of section 5.1. A task takes the workers who
// have an open skill in the order in which they came or fell free, whatever they cost. A worker
// joins the oldest task whose crew can be completed in that way within its budget.
func ArrivalOrder(r *model.Round) (model.Proposal, error) {
	p := newPlatform(r)
	return p.run(baseline{p}), nil
}

type baseline struct{ *platform }

func (b baseline) forTask(o draft.Opening) { b.complete(o, cover.NewCrew(o.Task), byArrival) }

func (b baseline) forWorker(w *model.Worker) bool {
	type choice struct {
		draft.Opening
		bid cover.Candidate
	}
	var choices []choice
	for o, bid := range b.tasksFor(w) {
		choices = append(choices, choice{o, bid})
	}
	slices.SortFunc(choices, func(x, y choice) int {
		return cmp.Or(cmp.Compare(x.Task.Arrived, y.Task.Arrived), strings.Compare(x.Task.ID, y.Task.ID))
	})
	for _, c := range choices {
		crew := cover.NewCrew(c.Task)
		crew.Join(c.bid)
		if b.complete(c.Opening, crew, byArrival) {
			return true
		}
	}
	return false
}

func byArrival(a, b *recruit) int { return cmp.Compare(a.Worker.IdleSince, b.Worker.IdleSince) }
