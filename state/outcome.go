package state

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Outcome is how a round ended. It is logged, and every copy of the market applies it.
type Outcome struct {
	Decisions []schemas.Decision
	Terms     []Terms // one for each assigned decision, in order

	// The merge undid what the shards had counted on for these, so the next round looks at them again.
	RetryTasks, RetryWorkers []string

	Memory []Memory
	WakeAt schemas.Opt[model.Time]
}

// Terms is what a shard must know of another shard's task, beyond its decision, to plan around it.
type Terms struct {
	StartAfter, StartBy model.Time
	DependsOn           []string
}

// Memory is what an algorithm keeps from one round to the next on one shard.
type Memory struct {
	Shard int
	Data  []byte
}

// Assign applies an outcome's assigned and planned decisions. After an error the market is of no further use.
func (m *Market) Assign(o *Outcome) error {
	for _, w := range m.freshWorkers {
		w.fresh = false
	}
	for _, t := range m.freshTasks {
		t.fresh = false
	}
	m.freshWorkers, m.freshTasks = reuse(m.freshWorkers), reuse(m.freshTasks)

	var booked []*task
	for i := range o.Decisions {
		if d := &o.Decisions[i]; d.Type == schemas.Assigned {
			if len(booked) == len(o.Terms) {
				return fmt.Errorf("task %q is assigned without its terms", d.Task)
			}
			t, err := m.assign(d, o.Terms[len(booked)])
			if err != nil {
				return err
			}
			booked = append(booked, t)
		}
	}
	m.unsettled = len(booked) > 0
	for i := range o.Decisions {
		if d := &o.Decisions[i]; d.Type == schemas.Planned {
			if err := m.replan(d); err != nil {
				return err
			}
		}
	}
	for _, t := range booked {
		m.reconsiderDependents(t.ID, notPlanned)
		m.markAwaited(t)
	}
	return nil
}

func (m *Market) assign(d *schemas.Decision, terms Terms) (*task, error) {
	t := m.tasks.get(d.Task)
	switch {
	case len(d.Crew) == 0:
		return nil, fmt.Errorf("task %q is assigned to nobody", d.Task)
	case t == nil && m.whole():
		return nil, errNotPending(d)
	case t == nil: // it is another shard's
		t = m.setTerms(model.Task{
			ID: d.Task, Place: d.Place, At: model.PointOf(d.Place), DurationMs: d.End - d.Start,
			StartAfter: terms.StartAfter, StartBy: terms.StartBy, DependsOn: terms.DependsOn,
		})
	}
	to, ok := m.decide(t, onAssign)
	if !ok {
		return nil, errNotPending(d)
	}
	m.unfileTask(t)
	t.phase, t.Start, t.End, t.utility, t.Crew = to, d.Start, d.End, d.Utility, make([]string, len(d.Crew))
	for i, member := range d.Crew {
		if m.whole() && m.workers.get(member.Worker) == nil {
			return nil, fmt.Errorf("task %q is assigned to %q, who is not in the market", d.Task, member.Worker)
		}
		w := m.workerRecord(member.Worker)
		if !w.fresh { // once a round: a stop of no length that was added just now has not ended
			m.advance(w, m.now)
		}
		t.Crew[i], w.Stops = w.ID, append(w.Stops, &t.Task)
		m.changed(w)
	}
	m.fileTask(t)
	m.journal.task(t)
	return t, nil
}

func errNotPending(d *schemas.Decision) error {
	return fmt.Errorf("task %q is %s though it is not pending", d.Task, d.Type)
}

func (m *Market) expire(d *schemas.Decision) error {
	if t := m.tasks.get(d.Task); t != nil {
		if to, ok := m.decide(t, onExpire); ok {
			m.abandon(t, to)
			return nil
		}
	}
	if m.whole() {
		return errNotPending(d)
	}
	return nil // it is another shard's
}

func (m *Market) replan(d *schemas.Decision) error {
	w := m.workers.get(d.Worker)
	if w == nil || len(w.Stops) != len(d.Stops) {
		return fmt.Errorf("the plan of worker %q does not list the stops that it holds", d.Worker)
	}
	if !w.fresh {
		m.advance(w, m.now)
	}
	for i, stop := range d.Stops {
		k := slices.IndexFunc(w.Stops[i:], func(t *model.Task) bool { return t.ID == stop.Task })
		if k < 0 {
			return fmt.Errorf("the plan of worker %q lists task %q, which it does not hold", d.Worker, stop.Task)
		}
		w.Stops[i], w.Stops[i+k] = w.Stops[i+k], w.Stops[i]
		if t := m.tasks.get(stop.Task); t.Start != stop.Start {
			t.Start, t.End = stop.Start, stop.Start+t.DurationMs
			m.retirements.set(t, t.End)
			m.journal.task(t)
			m.refreshDependents(t.ID)
			// A task that waits for this one may now fit, so the next round must not be skipped.
			m.unsettled = m.unsettled || len(m.dependents[t.ID]) > 0 && !m.settings.Rules.Before(model.Rules2)
		}
	}
	m.changed(w)
	return nil
}

func (m *Market) markAwaited(t *task) {
	if m.settings.Dependencies != model.AfterFinished {
		return
	}
	for _, id := range t.DependsOn {
		if first := m.tasks.get(id); first != nil && !first.Awaited {
			first.Awaited = true
			m.journal.task(first)
		}
	}
}

// Due lists, by id, the pending tasks whose time is up. The round must expire them.
func (m *Market) Due() []*model.Task {
	var due []*model.Task
	for _, t := range m.due {
		if t.phase == pending {
			due = append(due, &t.Task)
		}
	}
	slices.SortFunc(due, byTaskID)
	return due
}

// Finish applies the rest of an outcome, after Assign, and ends the round. After an error the market is of no further use.
func (m *Market) Finish(o *Outcome) error {
	for i := range o.Decisions {
		if d := &o.Decisions[i]; d.Type == schemas.Expired {
			if err := m.expire(d); err != nil {
				return err
			}
		}
	}
	for _, t := range m.due {
		if m.pending(t.ID) != nil {
			return fmt.Errorf("task %q is past its time, and the round did not expire it", t.ID)
		}
	}
	m.due = reuse(m.due)
	m.dismiss()
	m.trimBacklogs()
	m.carry(o.RetryTasks, o.RetryWorkers)
	for _, memory := range o.Memory {
		m.remember(memory.Shard, memory.Data)
	}
	m.wakeAt = o.WakeAt
	return nil
}

// carry makes tasks and workers fresh in the next round.
func (m *Market) carry(tasks, workers []string) {
	for _, id := range tasks {
		if t := m.pending(id); t != nil {
			m.refreshTask(t)
		}
	}
	for _, id := range workers {
		if w := m.workers.get(id); w != nil {
			m.refreshWorker(w)
		}
	}
}

func (m *Market) remember(shard int, data []byte) {
	if !m.whole() && shard != m.shard {
		return
	}
	if m.memory[shard] = data; len(data) == 0 {
		delete(m.memory, shard)
	}
	m.journal.note(memoryKind, strconv.Itoa(shard))
}

// Apply ends a round with an outcome that is already whole: Assign, then Finish.
func (m *Market) Apply(o *Outcome) error {
	if err := m.Assign(o); err != nil {
		return err
	}
	return m.Finish(o)
}
