package round

import (
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/diagnose"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// expire adds a decision for each task whose time is up, and for each in a cycle, since waiting cannot help those.
func (c *closing) expire(cycles [][]*model.Task) {
	first := len(c.Decisions)
	inCycle := map[*model.Task]bool{}
	for _, cycle := range cycles {
		detail := describeCycle(cycle)
		for _, t := range cycle {
			inCycle[t] = true
			c.addExpired(t, schemas.ReasonDependencyCycle, detail)
		}
	}
	board := c.market.Problem()
	due := slices.DeleteFunc(slices.Clone(c.market.Due()), func(t *model.Task) bool { return inCycle[t] })
	findings, err := findReasons(board, due)
	if err != nil {
		c.fault(err)
	}
	for i, f := range findings {
		reason, detail := c.explain(board, due[i], f)
		c.addExpired(due[i], reason, detail)
	}
	if len(cycles) > 0 {
		slices.SortFunc(c.Decisions[first:], func(a, b schemas.Decision) int { return strings.Compare(a.Task, b.Task) })
	}
}

// findReasons says why tasks have no crew. If that fails they must expire all the same, or the market would stop at this round for good.
func findReasons(board *model.Round, tasks []*model.Task) (findings []diagnose.Finding, err error) {
	if len(tasks) == 0 {
		return nil, nil
	}
	defer func() {
		if err != nil {
			unknown := diagnose.Finding{Reason: schemas.ReasonTooLate, Detail: "its time ran out, and muster failed to work out why it had no crew"}
			findings = slices.Repeat([]diagnose.Finding{unknown}, len(tasks))
		}
	}()
	defer contain("explaining expiries", &err)
	return diagnose.Tasks(board, tasks), nil
}

func (c *closing) addExpired(t *model.Task, reason schemas.Reason, detail string) {
	c.Decisions = append(c.Decisions, schemas.Decision{
		Type: schemas.Expired, Task: t.ID, Place: t.Place, Category: t.Category, Meta: t.Meta, Reason: reason, Detail: detail,
	})
}

func (c *closing) explain(board *model.Round, t *model.Task, f diagnose.Finding) (schemas.Reason, string) {
	if c.algorithm.LeavesAlone != nil {
		if why := c.algorithm.LeavesAlone(t, board.Settings); why != "" {
			c.LeftAlone = append(c.LeftAlone, why)
			f.Detail = fmt.Sprintf("%s; %s leaves this task alone: %s", f.Detail, c.algorithm.Name, why)
		}
	}
	if t.Capped {
		return schemas.ReasonTooLate, "it waited as long as the market allows; " + f.Detail
	}
	return f.Reason, f.Detail
}

func describeCycle(cycle []*model.Task) string {
	const named = 5
	var ids []string
	for _, t := range cycle[:min(named, len(cycle))] {
		ids = append(ids, t.ID)
	}
	if len(cycle) > named {
		ids = append(ids, fmt.Sprintf("%d more", len(cycle)-named))
	}
	return strings.Join(ids[:len(ids)-1], ", ") + " and " + ids[len(ids)-1] + " wait for each other"
}
