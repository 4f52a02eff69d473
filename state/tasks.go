package state

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
	"github.com/muster-dispatch/muster/schemas"
)

// graceMs is how long a task is held in full after it ends, or Remember if that is less,
// for events that were stamped before the end and come late.
const graceMs model.Time = 10 * 60_000

type task struct {
	model.Task
	entry spatial.Entry[*task]

	first     model.Time // the first event since it last expired
	newest    model.Time // of any event
	completed model.Time // of the latest task_completed, even one that came while it was pending
	digest    uint64
	utility   model.Money // while it is assigned

	timer               int32 // in expiries while pending, then in retirements
	cancelled, finished bool  // since it was assigned, an event cancelled or completed it
	fresh, noted        bool
	open, moved         bool // for sites
}

func (t *task) name() string { return t.ID }

func (t *task) assigned() bool { return len(t.Crew) > 0 }

func (m *Market) putTask(a *Arrival) {
	if a.Task == nil {
		m.dropPending(a.ID)
		return
	}
	if t := m.putPending(m.resolve(a)); t != nil {
		t.newest, t.digest = a.Time, a.Digest
	}
}

// resolve gives the terms of a task event. Whoever declined the task before has still declined it.
func (m *Market) resolve(a *Arrival) model.Task {
	terms := model.NewTask(&a.Event, &m.settings)
	if old := m.tasks.get(a.ID); old != nil {
		terms.Declined = old.Declined
	}
	return terms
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

// setTerms replaces all that the model knows of a task, making its record if there is none.
func (m *Market) setTerms(terms model.Task) *task {
	t := m.tasks.get(terms.ID)
	if t == nil {
		t = &task{first: terms.Arrived, completed: model.Always}
		t.ID = strings.Clone(terms.ID) // an id shares its bytes with the rest of its event's text
		t.entry.Key, t.entry.Value = &t.ID, t
		m.tasks.add(t)
		m.formerTasks.remove(terms.ID, m.journal)
	}
	m.unfileTask(t)
	terms.ID = t.ID
	t.Task = terms
	m.journal.task(t)
	return t
}

func (m *Market) fileTask(t *task) {
	if t.assigned() {
		m.retirements.set(t, max(t.Start, t.End))
	} else {
		m.expiries.set(t, t.ExpiresAt)
		m.sites.setOpen(t, true)
	}
	for _, id := range t.DependsOn {
		if m.dependents[id] == nil {
			m.dependents[id] = map[*task]struct{}{}
		}
		m.dependents[id][t] = struct{}{}
	}
}

func (m *Market) unfileTask(t *task) {
	if t.assigned() {
		m.retirements.remove(t)
	} else {
		m.expiries.remove(t)
		m.sites.setOpen(t, false)
	}
	for _, id := range t.DependsOn {
		if delete(m.dependents[id], t); len(m.dependents[id]) == 0 {
			delete(m.dependents, id)
		}
	}
}

func (m *Market) refreshTask(t *task) {
	if !t.fresh && !t.assigned() {
		t.fresh, m.freshTasks = true, append(m.freshTasks, t)
	}
}

func (m *Market) refreshDependents(id string) {
	for t := range m.dependents[id] {
		m.refreshTask(t)
	}
}

func (m *Market) pending(id string) *task {
	if t := m.tasks.get(id); t != nil && !t.assigned() {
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

// abandon drops a task that was cancelled or has expired.
func (m *Market) abandon(t *task, cancelled bool) {
	m.drop(t)
	if m.whole() {
		m.formerTasks.put(t.ID, trace{m.now, t.newest, true, cancelled}, m.journal)
	}
}

// retire drops a task that was done.
func (m *Market) retire(t *task) {
	m.drop(t)
	m.doneTasks.put(t.ID, trace{since: m.now, at: t.End, held: true}, m.journal)
}

func (m *Market) cancel(a *Arrival) {
	switch t := m.tasks.get(a.ID); {
	case t == nil:
	case !t.assigned():
		m.abandon(t, true)
	default:
		t.cancelled = true
		m.condemn(t, schemas.ReasonCancelled, a.Time)
	}
}

func (m *Market) decline(a *Arrival) {
	t := m.tasks.get(a.ID)
	if t == nil {
		return
	}
	i, repeat := slices.BinarySearch(t.Declined, a.DeclinedBy)
	if repeat {
		return
	}
	t.Declined = slices.Insert(slices.Clip(t.Declined), i, a.DeclinedBy)
	m.journal.task(t)
	if slices.Contains(t.Crew, a.DeclinedBy) {
		m.condemn(t, schemas.ReasonDeclined, a.Time)
	}
}

func (m *Market) complete(a *Arrival) {
	t := m.tasks.get(a.ID)
	if t == nil || !t.assigned() || t.End <= a.Time {
		return
	}
	for _, id := range t.Crew {
		if w := m.workers.get(id); w != nil {
			m.advance(w, a.Time)
			if w.dropStop(t) {
				w.From = t.At
			}
			m.changed(w)
		}
	}
	t.End, t.finished = a.Time, true
	m.retirements.set(t, max(t.Start, t.End))
	m.journal.task(t)
	m.refreshDependents(t.ID)
}
