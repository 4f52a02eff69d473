package omata

import (
	"cmp"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Greedy is Online-Greedy (Algorithm 3): a crew grows by the worker whose pay
// for each skill covered is least.
func Greedy(r *model.Round) (model.Proposal, error) {
	p := newPlatform(r)
	return p.run(greedy{p}), nil
}

// greedy is Greedy Local Assignment (Algorithm 4).
type greedy struct{ *platform }

// forTask is lines 2-11.
func (g greedy) forTask(o draft.Opening) { g.complete(o, cover.NewCrew(o.Task), byPayPerSkill) }

// forWorker is lines 14-16: the worker is the first member for the one task that would pay it least.
func (g greedy) forWorker(w *model.Worker) bool {
	var best draft.Opening
	var first cover.Candidate
	var least model.Money
	for o, bid := range g.tasksFor(w) {
		_, pay := cover.NewCrew(o.Task).Gain(bid)
		if best.Task == nil || pay < least || pay == least && o.Task.ID < best.Task.ID {
			best, first, least = o, bid, pay
		}
	}
	if best.Task == nil {
		return false
	}
	crew := cover.NewCrew(best.Task)
	crew.Join(first)
	return g.complete(best, crew, byPayPerSkill)
}

// recruit is a candidate with what it would add to a crew.
type recruit struct {
	cover.Candidate
	skills int
	pay    model.Money
}

// byPayPerSkill is line 5.
func byPayPerSkill(a, b *recruit) int {
	return cmp.Compare(float64(a.pay)/float64(a.skills), float64(b.pay)/float64(b.skills))
}

// complete is lines 4-11, with the order of line 5 given. Each recruit takes
// every open skill that it has. A crew that ends up short, too large or over the budget is not formed.
func (p *platform) complete(o draft.Opening, crew *cover.Crew, order func(a, b *recruit) int) bool {
	var candidates []cover.Candidate
	if !crew.Complete() {
		candidates = p.workersFor(o)
	}
	var best, next recruit
	for !crew.Complete() && !crew.Full() && crew.Pay <= o.Task.Budget {
		best = recruit{}
		for _, c := range candidates {
			next.Candidate = c
			if next.skills, next.pay = crew.Gain(c); next.skills == 0 || !crew.Admits(c) {
				continue
			}
			if best.Worker == nil {
				best = next
			} else if rank := order(&next, &best); rank < 0 || rank == 0 && c.Worker.ID < best.Worker.ID {
				best = next
			}
		}
		if best.Worker == nil {
			return false
		}
		crew.Join(best.Candidate)
	}
	return crew.Complete() && crew.Pay <= o.Task.Budget && p.assign(o.Task, crew.Members)
}
