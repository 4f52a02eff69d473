package mssc

import (
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// crew is the workers given to a task so far.
type crew struct {
	*cover.Crew
	task    *task
	numbers []int32 // the members' places in graph.workers
	first   int     // the task's pairs before this one are with settled workers
}

func newCrew(t *task) *crew { return &crew{Crew: cover.NewCrew(t.Task), task: t} }

// budget is what remains of the task's.
func (c *crew) budget() model.Money { return c.task.Budget - c.Pay }

// bid is what a worker would bring to a crew as it stands.
type bid struct {
	pair
	needs int // the uncovered ones that it would take
	pay   model.Money
}

// bidOf reports false if the worker would bring nothing.
func (c *crew) bidOf(p pair) (bid, bool) {
	b := bid{pair: p, pay: p.travel}
	for _, a := range c.task.kits[p.kit] {
		if c.Wants(a.Skill) {
			b.needs, b.pay = b.needs+1, b.pay+a.Fee
		}
	}
	return b, b.needs > 0 || len(c.task.Needs) == 0
}

// affords is Lemma 3, with its like for the crew's size: the last member must finish the cover.
func (c *crew) affords(b bid) bool {
	return b.pay <= c.budget() && (len(c.Members)+1 < c.task.MaxCrew || b.needs == c.Len())
}

// increase is Eq. 3.
func (c *crew) increase(b bid) model.Money {
	if len(c.task.Needs) == 0 {
		return c.task.Budget - b.pay
	}
	return model.Money(b.needs)*c.task.Budget/model.Money(len(c.task.Needs)) - b.pay
}

// candidate works out a pair's times again, since they are too many to keep.
func (g *graph) candidate(c *crew, p pair) cover.Candidate {
	k, _ := cover.Bid(g.empty, g.workers[p.worker].Worker, c.task.opening)
	return k
}

// inTime reports whether a worker could start together with a crew's members.
func (g *graph) inTime(c *crew, p pair) bool {
	return len(c.Members) == 0 || c.Admits(g.candidate(c, p))
}

func (g *graph) join(c *crew, b bid) {
	c.Join(g.candidate(c, b.pair))
	c.numbers = append(c.numbers, b.worker)
	for _, n := range c.numbers {
		g.workers[n].busy, g.workers[n].settled = true, c.Complete()
	}
}

// release frees a crew's members for other crews.
func (g *graph) release(c *crew) {
	for _, n := range c.numbers {
		g.workers[n].busy, g.workers[n].settled = false, false
	}
}
