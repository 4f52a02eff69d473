package round

import (
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/merge"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// settle turns the shards' proposals into assigned and planned decisions that keep the rules.
func (c *closing) settle(encoded []Proposal) []schemas.Decision {
	shards := c.read(encoded)
	final := shards[0]
	if len(shards) > 1 {
		final = c.merge(shards)
	}
	decisions, err := rules.Settle(c.board, &final)
	if err != nil {
		// A draft refuses whatever breaks a rule, so loading one keeps all that can be kept.
		c.fault(fmt.Errorf("the proposal breaks a rule: %w", err))
		salvaged, _ := draft.Load(c.board, final)
		final = salvaged.Proposal()
		if decisions, err = rules.Settle(c.board, &final); err != nil {
			c.fault(fmt.Errorf("and so does what could be saved of it: %w", err))
			final = model.Proposal{}
		}
	}
	if len(shards) > 1 || c.Fault != nil {
		c.retry(shards, &final)
	}
	return decisions
}

// read resolves the proposals, and takes from them what needs no merging.
func (c *closing) read(encoded []Proposal) []model.Proposal {
	shards := make([]model.Proposal, len(encoded))
	// Shards have no task in common, so their bounds add up, unless a task waits for another shard's.
	c.Bound.Set = len(encoded) == 1 || !c.market.Linked()
	for shard := range encoded {
		p, err := encoded[shard].resolve(c.market)
		if err != nil {
			c.fault(err)
		}
		shards[shard] = p
		if p.Memory != nil {
			c.Memory = append(c.Memory, state.Memory{Shard: shard, Data: p.Memory})
		}
		c.wake(p.WakeAt)
		c.Bound = schemas.Opt[model.Money]{Value: c.Bound.Value + p.Bound.Value, Set: c.Bound.Set && p.Bound.Set}
	}
	return shards
}

func (c *closing) wake(at schemas.Opt[model.Time]) {
	if at.Set {
		c.WakeAt = schemas.Some(min(at.Value, c.WakeAt.Or(model.Never)))
	}
}

func (c *closing) merge(shards []model.Proposal) model.Proposal {
	var err error
	final := func() model.Proposal {
		defer contain(c.algorithm.Name, &err)
		merged := merge.Merge(c.board, shards)
		for _, k := range merged.Conflicts {
			c.Conflicts = append(c.Conflicts, Conflict{k.Worker.ID, k.Winner.ID, k.Loser.ID, k.Substituted, k.Shared})
		}
		if c.algorithm.Repair == nil {
			return merged.Draft.Proposal()
		}
		return c.algorithm.Repair(c.board, merged.Draft, shards, merged.Contested)
	}()
	if err != nil {
		c.fault(err)
		plain, _ := draft.Load(c.board, shards...)
		return plain.Proposal()
	}
	c.wake(final.WakeAt)
	if final.Bound.Set && (!c.Bound.Set || final.Bound.Value < c.Bound.Value) {
		c.Bound = final.Bound
	}
	return final
}

// retry lists the tasks that the shards assigned and the round did not, and the workers that they thought taken.
func (c *closing) retry(shards []model.Proposal, final *model.Proposal) {
	assigned, planned := map[*model.Task]bool{}, map[*model.Worker]bool{}
	for _, a := range final.Assignments {
		assigned[a.Task] = true
	}
	for _, plan := range final.Plans {
		planned[plan.Worker] = true
	}
	for i := range shards {
		for _, a := range shards[i].Assignments {
			if !assigned[a.Task] {
				c.RetryTasks = append(c.RetryTasks, a.Task.ID)
			}
			for _, m := range a.Crew {
				if !planned[m.Worker] {
					c.RetryWorkers = append(c.RetryWorkers, m.Worker.ID)
				}
			}
		}
	}
	slices.Sort(c.RetryWorkers)
	c.RetryWorkers = slices.Compact(c.RetryWorkers)
}
