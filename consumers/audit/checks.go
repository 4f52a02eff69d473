package audit

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// These checks cover what package rules does not. They need no solver, and so hold under every version of the rules.

// checkRevoked covers rule 5: the round revokes what its events call for, and nothing else.
func checkRevoked(decisions []schemas.Decision, opening *state.Opening) error {
	revoked := opening.Revoked
	for i := range decisions {
		switch d := &decisions[i]; {
		case d.Type != schemas.Revoked:
		case len(revoked) == 0 || !sameButForStamps(revoked[0], *d):
			return fmt.Errorf("task %q is revoked with no event that calls for it", d.Task)
		default:
			revoked = revoked[1:]
		}
	}
	if len(revoked) > 0 {
		return fmt.Errorf("task %q should be revoked, and is not", revoked[0].Task)
	}
	return nil
}

// checkExpired covers rule 7: a task expires when its time is up or it is in a cycle, and not before.
// The market itself refuses a round that leaves an overdue task pending.
func checkExpired(whole *state.Market, decisions []schemas.Decision) error {
	inCycle, due := byID(slices.Concat(whole.Cycles()...)), byID(whole.Due())
	for i := range decisions {
		d := &decisions[i]
		if d.Type != schemas.Expired {
			continue
		}
		t := inCycle[d.Task]
		if delete(inCycle, d.Task); t == nil {
			t = due[d.Task]
		}
		switch {
		case t == nil:
			return fmt.Errorf("task %q is expired before its time", d.Task)
		case d.Place != t.Place || d.Category != t.Category || !slices.Equal(d.Meta, t.Meta):
			return fmt.Errorf("task %q is expired with a place, category or meta that is not its own", d.Task)
		}
	}
	if len(inCycle) > 0 {
		return fmt.Errorf("task %q is in a cycle, and is not expired", slices.Min(slices.Collect(maps.Keys(inCycle))))
	}
	return nil
}

func byID(tasks []*model.Task) map[string]*model.Task {
	found := make(map[string]*model.Task, len(tasks))
	for _, t := range tasks {
		found[t.ID] = t
	}
	return found
}

// checkTerms checks what the close tells the shards of each task that it assigns.
func checkTerms(whole *state.Market, c *ledger.Close) error {
	assigned, board := assignedAmong(c.Decisions), whole.Problem()
	if len(c.Terms) != len(assigned) {
		return errors.New("it does not log the terms of just the tasks that it assigns")
	}
	for i, terms := range c.Terms {
		t := board.Pending(assigned[i].Task)
		if t != nil && (terms.StartAfter != t.StartAfter || terms.StartBy != t.StartBy || !slices.Equal(terms.DependsOn, t.DependsOn)) {
			return fmt.Errorf("task %q is logged with a window or prerequisites that are not its own", t.ID)
		}
	}
	return nil
}

func checkStamps(r *history.Round) error {
	stamped := slices.Clone(r.Close.Decisions)
	round.Stamp(stamped, r.Open.Round, r.Open.Time)
	for i := range stamped {
		if d, want := &r.Close.Decisions[i], &stamped[i]; d.ID != want.ID || d.Round != want.Round || d.Seq != want.Seq || d.Time != want.Time {
			return fmt.Errorf("decision %d has the wrong id, number or time", i)
		}
	}
	return nil
}

func sameButForStamps(a, b schemas.Decision) bool {
	a.ID, a.Round, a.Seq, a.Time = b.ID, b.Round, b.Seq, b.Time
	return bytes.Equal(a.AppendAvro(nil), b.AppendAvro(nil))
}
