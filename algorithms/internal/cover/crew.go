package cover

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Bid makes a candidate of a worker, at its shortest slot in a draft, if it has one.
func Bid(d *draft.Draft, w *model.Worker, o draft.Opening) (Candidate, bool) {
	slot, ok := d.Offer(w, o)
	return Candidate{Worker: w, Cost: w.TravelPay(slot.Km), Start: Span{slot.Earliest, slot.Latest}}, ok
}

// Crew is a crew that grows a member at a time, each taking all the open needs that it can.
type Crew struct {
	*Gap
	Members []model.Member
	Pay     model.Money
	start   Span
}

// NewCrew starts with nobody.
func NewCrew(t *model.Task) *Crew { return &Crew{Gap: NewGap(t), start: everything} }

// Complete reports whether the crew has a member and covers the task.
func (c *Crew) Complete() bool { return len(c.Members) > 0 && c.Len() == 0 }

// Full reports whether the crew is as large as the task allows.
func (c *Crew) Full() bool { return len(c.Members) >= c.task.MaxCrew }

// Admits reports whether a candidate is not yet a member and could start with those who are.
func (c *Crew) Admits(k Candidate) bool {
	return !c.start.Meet(k.Start).Empty() && !slices.ContainsFunc(c.Members, func(m model.Member) bool { return m.Worker == k.Worker })
}

// Gain counts the open needs that a candidate would cover, and gives its pay.
// A task with no skills has one need, which is for anybody.
func (c *Crew) Gain(k Candidate) (needs int, pay model.Money) {
	if len(c.task.Needs) == 0 && len(c.Members) == 0 {
		return 1, k.Cost
	}
	needs, fees := c.Offer(k.Worker)
	return needs, k.Cost + fees
}

// Join adds a candidate that the crew admits.
func (c *Crew) Join(k Candidate) {
	m := model.Member{Worker: k.Worker, Needs: c.Fill(k.Worker)}
	c.Members, c.Pay, c.start = append(c.Members, m), c.Pay+k.Cost+m.Fees(c.task), c.start.Meet(k.Start)
}
