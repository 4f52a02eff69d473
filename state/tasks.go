package state

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// graceMs is how long a task is held in full after it ends, or Remember if that is less,
// for events that were stamped before the end and come late.
const graceMs model.Time = 10 * 60_000

type task struct {
	model.Task
	entry spatial.Entry[*task]

	digest  uint64      // of its latest task event
	utility model.Money // while it is assigned
	rules1  rules1Task

	timer        int32 // in expiries while pending, then in retirements
	phase        phase // pending, assigned or completed; phaseAt adds what the clock says
	fresh, noted bool
	open, moved  bool // for the task index

	// An event cancelled it since it was assigned, even if too late to revoke it. In rules1, this would cost the record a cache line.
	cancelledUnderRules1 bool
}

func (t *task) name() string { return t.ID }

// open makes a task pending on the terms of a task event.
func (m *Market) open(e taskEvent, _ phase) {
	a := e.arrival
	if a.Task == nil { // a shard is told only that the task is now elsewhere
		m.dropPending(a.ID)
		return
	}
	t := m.putPending(m.resolve(a, e.declined()))
	if t == nil {
		return
	}
	t.rules1.newest, t.digest = a.Time, a.Digest
	if m.judging && len(t.Declined) > 0 {
		m.reopened = append(m.reopened, t.ID) // its shard may never have heard who declined it
	}
}

// declined lists the workers who have declined the task, whether it is held or remembered.
func (e *taskEvent) declined() []string {
	if e.task != nil {
		return e.task.Declined
	}
	return e.trace.declined
}

// resolve gives the terms of a task event. Whoever declined the task before has still declined it.
func (m *Market) resolve(a *Arrival, declined []string) model.Task {
	terms := model.NewTask(&a.Event, &m.settings)
	terms.Declined = declined
	if !m.settings.Rules.Before(model.Rules2) {
		terms.ExpiresAt = min(terms.ExpiresAt, model.LastTime)
	}
	return terms
}

// noteDecline remembers never to offer the task to the worker who declines it, even if the task is still to come.
func (m *Market) noteDecline(e taskEvent, _ phase) {
	declined, worker := e.declined(), e.arrival.DeclinedBy
	i, repeat := slices.BinarySearch(declined, worker)
	if repeat {
		return
	}
	declined = slices.Insert(slices.Clip(declined), i, strings.Clone(worker))
	if e.task != nil {
		e.task.Declined = declined
		m.journal.task(e.task)
	} else if m.whole() {
		tr := m.detailed(e.trace)
		tr.declined = declined
		m.formerTasks.put(e.arrival.ID, tr, m.journal)
	}
}

// letGo ends the life of a task that has no crew. The task itself may be still to come.
func (m *Market) letGo(e taskEvent, to phase) {
	id, tr := e.arrival.ID, m.detailed(e.trace)
	if e.task != nil {
		tr = m.traceFor(e.task, to)
		m.drop(e.task)
	}
	if m.whole() {
		tr.since, tr.at, tr.phase = m.now, e.at, to
		m.formerTasks.remove(id, m.journal) // so that it is remembered from now on
		m.formerTasks.put(id, tr, m.journal)
	}
}

// noteOvertaken counts a task that comes after its own cancellation or completion, and remembers it so that a retry is known for one.
func (m *Market) noteOvertaken(e taskEvent, _ phase) {
	if tr := e.trace; e.task == nil && !tr.held {
		tr.held, tr.sent, tr.digest = true, e.at, e.arrival.Digest
		m.formerTasks.put(e.arrival.ID, tr, m.journal)
		m.opening.Counts.NewTasks++
	}
}

// noteWithdrawal remembers when an expired task was cancelled or completed, in case that has overtaken an event which opens it anew.
func (m *Market) noteWithdrawal(e taskEvent, _ phase) {
	tr := m.detailed(e.trace)
	tr.at = max(tr.at, e.at)
	m.formerTasks.put(e.arrival.ID, tr, m.journal)
}

func (m *Market) owns(t *model.Task) bool { return m.whole() || m.grid.ShardOf(t.Place) == m.shard }

// putPending makes a task pending on these terms. A shard drops one that is not its own, and gives nil.
func (m *Market) putPending(terms model.Task) *task {
	if !m.owns(&terms) {
		m.dropPending(terms.ID)
		return nil
	}
	terms.Opened = m.now
	t := m.setTerms(terms)
	m.latestExpiry = max(m.latestExpiry, t.ExpiresAt)
	m.fileTask(t)
	m.refreshTask(t)
	return t
}

// setTerms replaces all that the model knows of a task, making its record if there is none. It leaves the task pending and unfiled.
func (m *Market) setTerms(terms model.Task) *task {
	t := m.tasks.get(terms.ID)
	if t == nil {
		t = &task{phase: pending, rules1: rules1Task{first: terms.Arrived, completed: model.Always}}
		t.ID = strings.Clone(terms.ID) // an id shares its bytes with the rest of its event's text
		t.entry.Key, t.entry.Value = &t.ID, t
		m.tasks.add(t)
		m.formerTasks.remove(terms.ID, m.journal)
	}
	m.unfileTask(t)
	terms.ID = t.ID
	t.Task, t.phase = terms, pending
	m.journal.task(t)
	return t
}

// fileTask puts a task in the timers and indexes that its phase calls for.
func (m *Market) fileTask(t *task) {
	if t.phase == pending {
		m.expiries.set(t, t.ExpiresAt)
		m.taskIndex.setOpen(t, true)
	} else {
		m.retirements.set(t, max(t.Start, t.End))
	}
	for _, id := range t.DependsOn {
		if m.dependents[id] == nil {
			m.dependents[id] = map[*task]struct{}{}
		}
		m.dependents[id][t] = struct{}{}
	}
}

func (m *Market) unfileTask(t *task) {
	if t.phase == pending {
		m.expiries.remove(t)
		m.taskIndex.setOpen(t, false)
	} else {
		m.retirements.remove(t)
	}
	for _, id := range t.DependsOn {
		if delete(m.dependents[id], t); len(m.dependents[id]) == 0 {
			delete(m.dependents, id)
		}
	}
}

func (m *Market) refreshTask(t *task) {
	if !t.fresh && t.phase == pending {
		t.fresh, m.freshTasks = true, append(m.freshTasks, t)
	}
}

func (m *Market) refreshDependents(id string) {
	for t := range m.dependents[id] {
		m.refreshTask(t)
	}
}

// notPlanned stands for the planned end of a task that had no crew. It is after every start_by.
const notPlanned = model.Never + 1

// reconsiderDependents follows the assignment or completion of a task, given when it had been planned to end. If that
// was too late for a dependent, an explanation of why the dependent expired looks only at the time from this round on.
func (m *Market) reconsiderDependents(id string, plannedEnd model.Time) {
	for t := range m.dependents[id] {
		if m.refreshTask(t); t.phase == pending && plannedEnd > t.StartBy && !m.settings.Rules.Before(model.Rules2) {
			t.Opened = m.now
			m.journal.task(t)
		}
	}
}

func (m *Market) pending(id string) *task {
	if t := m.tasks.get(id); t != nil && t.phase == pending {
		return t
	}
	return nil
}

func (m *Market) drop(t *task) {
	m.unfileTask(t)
	m.tasks.remove(t.ID)
	m.journal.task(t)
}

func (m *Market) dropPending(id string) {
	if t := m.pending(id); t != nil {
		m.drop(t)
	}
}

// abandon drops a task that is cancelled or expired.
func (m *Market) abandon(t *task, as phase) {
	m.drop(t)
	if m.whole() {
		m.formerTasks.put(t.ID, m.traceFor(t, as), m.journal)
	}
}

// retire drops a task that its crew has done.
func (m *Market) retire(t *task) {
	m.drop(t)
	tr := trace{since: m.now, held: true, phase: ended} // all that a shard needs, and all that rules 1 kept
	if m.whole() && !m.settings.Rules.Before(model.Rules2) {
		tr = m.traceFor(t, t.phaseAt(model.Never))
	}
	tr.at = t.End
	m.doneTasks.put(t.ID, tr, m.journal)
}

// traceFor gives what is to be remembered of a task that is let go in some phase.
func (m *Market) traceFor(t *task, as phase) trace {
	if m.settings.Rules.Before(model.Rules2) {
		return trace{since: m.now, at: t.rules1.newest, held: true, phase: as}
	}
	return trace{since: m.now, at: t.Arrived, held: true, phase: as, hasDetails: true, sent: t.Arrived, digest: t.digest, declined: t.Declined}
}

// traceOf gives what is remembered of a task that is not held. The phase of the zero trace is unknown.
func (m *Market) traceOf(id string) trace {
	if done, ok := m.doneTasks.byID[id]; ok {
		return done
	}
	return m.formerTasks.byID[id]
}

// detailed prepares a trace, which may be new or left by rules 1, to be changed and put back.
func (m *Market) detailed(tr trace) trace {
	tr.since, tr.sent, tr.hasDetails = m.now, tr.lastSent(), true
	return tr
}
