package rules

import (
	"fmt"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// A decision's utility is a double in Avro. Above this only whole units are kept, so that the ledger reads back what was written.
const exactInAvro model.Money = 4e15

// price applies rules 2 and 3.
func (s *settlement) price(a *model.Assignment) (schemas.Decision, error) {
	t := a.Task
	d := schemas.Decision{
		Type: schemas.Assigned, Task: t.ID, Place: t.Place, Category: t.Category, Meta: t.Meta,
		Start: a.Start, End: a.Start + t.DurationMs, Utility: t.Budget, Crew: make([]schemas.Member, len(a.Crew)),
	}
	var total model.Money
	for i, m := range a.Crew {
		w := m.Worker
		l, ok := s.legs[seat{t, w}]
		if !ok {
			return d, fmt.Errorf("it is not in the plan of worker %q", w.ID)
		}
		member := schemas.Member{
			Worker: w.ID, Km: math.Round(l.km*1e6) / 1e6, Pay: w.TravelPay(l.km) + m.Fees(t),
			Skills: labels(t, m.Needs), ArrivesAt: l.arrives, Meta: w.Meta,
		}
		if total += member.Pay; total > t.Budget {
			return d, fmt.Errorf("its crew is paid more than the budget of %v", t.Budget.Float())
		}
		d.Utility += w.Satisfaction(t) - member.Pay
		d.Crew[i] = member
	}
	if d.Utility > exactInAvro {
		d.Utility -= d.Utility % 1_000_000
	}
	return d, nil
}

// labels names a member's skills in the order in which the task first lists them, so
// that it does not show which copy of a repeated skill the member was given.
func labels(t *model.Task, needs []int) []string {
	first := func(need int) int {
		return slices.IndexFunc(t.Needs, func(n model.Need) bool { return n.Skill == t.Needs[need].Skill })
	}
	if len(needs) > 1 {
		needs = slices.SortedFunc(slices.Values(needs), func(a, b int) int { return first(a) - first(b) })
	}
	var names []string
	for _, need := range needs {
		names = append(names, t.Needs[need].Label)
	}
	return names
}
