package state

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// This file is what events did to a task under rules 1, faults included. It is here only so that
// rounds logged under those rules replay and audit, and its behaviour must never change.

// rules1Task is what only rules 1 read of a task. It is saved under all rules, which keeps a task's record the same.
type rules1Task struct {
	first     model.Time // the first event since it last expired
	newest    model.Time // of any event
	completed model.Time // of the latest task_completed, even one that came while it was pending
}

func (m *Market) takeTaskEventUnderRules1(a *Arrival) {
	e := m.taskEventOf(a)
	if !m.counts(a.Source, func() bool { return m.judgeUnderRules1(&e) }) {
		return
	}
	t := e.task
	underWay := t != nil && t.phase != pending && a.Time < t.End
	switch {
	case e.trigger == onTask:
		m.open(e, pending)
	case t == nil:
	case e.trigger == onCancel && t.phase == pending:
		m.abandon(t, cancelled)
	case e.trigger == onCancel:
		t.cancelledUnderRules1 = true
		if m.journal.task(t); underWay {
			m.recall(e, withdrawn)
		}
	case e.trigger == onComplete:
		if underWay {
			m.completeUnderRules1(t, a.Time)
		}
	case !slices.Contains(t.Declined, a.DeclinedBy):
		if m.noteDecline(e, t.phase); underWay && e.trigger == onMemberDecline && m.revocations[t] == nil {
			m.recall(e, recalled)
		}
	}
}

func (m *Market) completeUnderRules1(t *task, at model.Time) {
	for _, id := range t.Crew {
		if w := m.workers.get(id); w != nil {
			m.advance(w, at)
			if w.dropStop(t) {
				w.From = t.At
			}
			m.changed(w)
		}
	}
	t.phase, t.End = completed, at
	m.retirements.set(t, max(t.Start, t.End))
	m.journal.task(t)
	m.refreshDependents(t.ID)
}

func (m *Market) judgeUnderRules1(e *taskEvent) bool {
	o, a, t := m.opening, e.arrival, e.task
	if code, detail := m.checkPlace(a.Place()); code != "" {
		return o.refuse(a, code, detail)
	}
	if t == nil {
		return m.judgeUnheldUnderRules1(e)
	}
	switch {
	case e.trigger == onTask && a.Time <= t.rules1.newest:
		if a.Time == t.Arrived && a.Digest != t.digest {
			return o.refuseRival(a)
		}
		return o.ignore(a.Source)
	case e.trigger == onTask && t.phase == pending:
		return true
	case e.trigger == onTask:
		t.rules1.newest = a.Time
		if m.journal.task(t); m.revocations[t] != nil {
			m.keepTerms(*e, recalled)
		}
		return o.ignore(a.Source)
	case a.Time < t.rules1.first: // it was taken to be about an earlier task of this id
		return o.ignore(a.Source)
	case a.Type == schemas.TaskDeclined && !m.roomForDecline(a, t.Declined):
		return false
	case e.trigger == onComplete:
		if a.Time <= t.rules1.completed {
			return o.ignore(a.Source)
		}
		t.rules1.completed = a.Time
	}
	t.rules1.newest = max(t.rules1.newest, a.Time)
	m.journal.task(t)
	return true
}

func (m *Market) judgeUnheldUnderRules1(e *taskEvent) bool {
	a := e.arrival
	former, remembered := m.formerTasks.byID[a.ID]
	stale := e.phase == ended || remembered && a.Time <= former.at
	if e.trigger == onTask {
		if stale || e.phase == cancelled {
			return m.opening.ignore(a.Source)
		}
		return m.roomForTask(a, former)
	}
	if !stale {
		former.since, former.at = m.now, a.Time
		m.formerTasks.put(a.ID, former, m.journal)
	}
	return true
}

// leaveRules1 gives the workers what a saved state of rules 1 would, so that
// a market comes out the same whether or not it was loaded from one on the way.
func (m *Market) leaveRules1() {
	for w := range m.workers.all() {
		w.PlacedAt, w.Left = w.Reported, false
	}
}
