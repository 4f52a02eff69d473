package rules

import (
	"fmt"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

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
			ArrivesAt: l.arrives, Meta: w.Meta,
		}
		for need := range t.Needs {
			if slices.Contains(m.Needs, need) {
				member.Skills = append(member.Skills, t.Needs[need].Label)
			}
		}
		if total += member.Pay; total > t.Budget {
			return d, fmt.Errorf("its crew is paid more than the budget of %v", t.Budget.Float())
		}
		d.Utility += w.Satisfaction(t) - member.Pay
		d.Crew[i] = member
	}
	return d, nil
}
