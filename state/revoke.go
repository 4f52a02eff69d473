package state

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// revocation is an assignment that an event has called off. It is revoked at the round's time, not the
// event's: until the round tells them, the crew carry on. Only the whole market has any, and only within Begin.
type revocation struct {
	phase  phase // recalled or withdrawn
	reason schemas.Reason
	at     model.Time
	resent *Arrival // terms sent since, which hold once the task is pending again
}

var revocationReasons = [triggers]schemas.Reason{
	onCancel:              schemas.ReasonCancelled,
	onMemberDecline:       schemas.ReasonDeclined,
	onMemberLeft:          schemas.ReasonWorkerLeft,
	onPrerequisiteRevoked: schemas.ReasonPrerequisiteRevoked,
}

// recall calls off a task's assignment. A cancellation's reason replaces any other.
func (m *Market) recall(e taskEvent, to phase) {
	if !m.judging {
		return
	}
	r := m.revocations[e.task]
	if r == nil {
		r = &revocation{at: e.at}
		m.revocations[e.task], m.toRevoke = r, append(m.toRevoke, e.task)
	}
	r.phase, r.reason = to, revocationReasons[e.trigger]
}

func (m *Market) recallDeclined(e taskEvent, to phase) {
	m.noteDecline(e, to)
	m.recall(e, to)
}

// backdate handles a task that is being revoked already, when its prerequisite was called off
// earlier still. More of the task's own dependents may not have started by then.
func (m *Market) backdate(e taskEvent, _ phase) {
	if r := m.revocations[e.task]; e.at < r.at && e.task.phaseAt(e.at) == assigned {
		r.at, m.toRevoke = e.at, append(m.toRevoke, e.task)
	}
}

// keepTerms holds the new terms of a recalled task until it is pending again.
func (m *Market) keepTerms(e taskEvent, _ phase) { m.revocations[e.task].resent = new(*e.arrival) }

// completeAfterAll completes a recalled task. The crew were never told of the recall, and did the work, so nothing is revoked.
func (m *Market) completeAfterAll(e taskEvent, to phase) {
	if resent := m.revocations[e.task].resent; resent != nil {
		m.opening.refuse(resent, CodeNoEffect, whyCompleted)
	}
	delete(m.revocations, e.task)
	m.complete(e, to)
}

// completeWithdrawn handles a task that its crew, who had not yet been told, did in spite of its cancellation.
// It is still revoked, but they set off from there.
func (m *Market) completeWithdrawn(e taskEvent, _ phase) {
	if e.task.phase != completed {
		m.complete(e, completed)
	}
}

// revokeRecalled revokes the assignments that this round's events have called off, and those that depend on them.
func (m *Market) revokeRecalled() {
	m.toRevoke = slices.DeleteFunc(m.toRevoke, func(t *task) bool { return m.revocations[t] == nil }) // completed after all
	for i := 0; i < len(m.toRevoke); i++ {                                                            //nolint:intrange // the list grows meanwhile
		first := m.toRevoke[i]
		for t := range m.dependents[first.ID] {
			m.fire(t, onPrerequisiteRevoked, m.revocations[first].at)
		}
	}
	slices.SortFunc(m.toRevoke, func(a, b *task) int { return strings.Compare(a.ID, b.ID) })
	for _, t := range slices.Compact(m.toRevoke) {
		m.revoke(t)
	}
	m.toRevoke = reuse(m.toRevoke)
}

func (m *Market) revoke(t *task) {
	o, r := m.opening, m.revocations[t]
	delete(m.revocations, t)
	if t.cancelledUnderRules1 && m.settings.Rules.Before(model.Rules2) {
		r.phase, r.reason = withdrawn, schemas.ReasonCancelled
	}
	o.Revoked = append(o.Revoked, schemas.Decision{
		Type: schemas.Revoked, Task: t.ID, Place: t.Place, Category: t.Category, Meta: t.Meta, Reason: r.reason, Workers: t.Crew,
	})
	o.Counts.RevokedUtility += t.utility
	o.Replanned = append(o.Replanned, m.release(t)...)
	if r.phase == withdrawn {
		m.abandon(t, cancelled)
		return
	}
	terms := t.Task
	if r.resent != nil {
		terms, t.digest = m.resolve(r.resent, t.Declined), r.resent.Digest
	}
	terms.Crew, terms.Start, terms.End, terms.Awaited, terms.Unblocked = nil, 0, 0, false, false
	if m.settings.Dependencies == model.AfterFinished {
		// A dependent that was reported done out of turn stands, and rule 6 still binds this task to it.
		for next := range m.dependents[t.ID] {
			if next.phase != pending && m.revocations[next] == nil {
				terms.StartBy = min(terms.StartBy, next.Start-terms.DurationMs)
			}
		}
	}
	m.putPending(terms)
	m.reopened = append(m.reopened, t.ID)
}

// release takes a task out of its crew's plans, and gives the members who had other stops as well.
func (m *Market) release(t *task) (replanned []*model.Worker) {
	for _, id := range t.Crew {
		w := m.workers.get(id)
		if w == nil {
			continue
		}
		m.advance(w, m.now)
		if w.dropStop(t) && len(w.Stops) > 0 {
			replanned = append(replanned, &w.Worker)
			m.retime(w)
		}
		if w.last != nil && w.last.task == t.ID {
			m.setLastStop(w, nil)
		}
		m.changed(w)
	}
	return replanned
}

// logReopened gives the shards the terms of the pending tasks that no one event describes, as all of the round's events have left them.
func (m *Market) logReopened() {
	slices.Sort(m.reopened)
	for _, id := range slices.Compact(m.reopened) {
		if t := m.pending(id); t != nil {
			m.opening.Reopened = append(m.opening.Reopened, t.Task)
		}
	}
	m.reopened = reuse(m.reopened)
}

// followRevocation drops a revoked task from a shard. If it is pending again, the opening brings it back.
func (m *Market) followRevocation(id string) {
	if t := m.tasks.get(id); t != nil {
		m.release(t)
		m.drop(t)
	}
}
