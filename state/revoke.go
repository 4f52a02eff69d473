package state

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// doom marks an assignment that an event has called off. It is revoked at the
// round's time, not the event's: until the round tells them, the crew carry on.
type doom struct {
	reason schemas.Reason
	at     model.Time
	resent *Arrival // terms sent since, which hold once the task is pending again
}

// condemn dooms a task, unless it had ended by the time of the event.
func (m *Market) condemn(t *task, reason schemas.Reason, at model.Time) {
	switch earlier := m.dooms[t]; {
	case !m.whole() || t.End <= at:
	case earlier == nil:
		m.dooms[t], m.doomed = &doom{reason: reason, at: at}, append(m.doomed, t)
	case at < earlier.at:
		earlier.at, m.doomed = at, append(m.doomed, t) // its dependents must be judged again
	}
}

func (m *Market) revokeDoomed(o *Opening) {
	for i := 0; i < len(m.doomed); i++ { //nolint:intrange // the list grows meanwhile
		first := m.doomed[i]
		for t := range m.dependents[first.ID] {
			if t.assigned() && !t.finished && t.Start > m.dooms[first].at {
				m.condemn(t, schemas.ReasonPrerequisiteRevoked, m.dooms[first].at)
			}
		}
	}
	slices.SortFunc(m.doomed, func(a, b *task) int { return strings.Compare(a.ID, b.ID) })
	for _, t := range slices.Compact(m.doomed) {
		m.revoke(t, o)
	}
	m.doomed = reuse(m.doomed)
	slices.SortFunc(o.Replanned, byWorkerID)
	o.Replanned = slices.Compact(o.Replanned)

	// So far Reopened has only ids: the terms that count are those left after every event.
	slices.SortFunc(o.Reopened, func(a, b model.Task) int { return byTaskID(&a, &b) })
	named := slices.CompactFunc(o.Reopened, func(a, b model.Task) bool { return a.ID == b.ID })
	o.Reopened = nil
	for i := range named {
		if t := m.pending(named[i].ID); t != nil {
			o.Reopened = append(o.Reopened, t.Task)
		}
	}
}

func (m *Market) revoke(t *task, o *Opening) {
	d := schemas.Decision{
		Type: schemas.Revoked, Task: t.ID, Place: t.Place, Category: t.Category, Meta: t.Meta,
		Reason: m.dooms[t].reason, Workers: t.Crew,
	}
	if t.cancelled {
		d.Reason = schemas.ReasonCancelled
	}
	o.Revoked = append(o.Revoked, d)
	o.Counts.RevokedUtility += t.utility
	o.Replanned = append(o.Replanned, m.release(t)...)
	resent := m.dooms[t].resent
	delete(m.dooms, t)
	if t.cancelled {
		m.abandon(t, true)
		return
	}
	terms := t.Task
	if resent != nil {
		terms, t.digest = m.resolve(resent), resent.Digest
	}
	terms.Crew, terms.Start, terms.End, terms.Awaited, t.finished = nil, 0, 0, false, false
	if m.settings.Dependencies == model.AfterFinished {
		// A dependent that was reported done out of turn stands, and rule 6 still binds this task to it.
		for next := range m.dependents[t.ID] {
			if next.assigned() && m.dooms[next] == nil {
				terms.StartBy = min(terms.StartBy, next.Start-terms.DurationMs)
			}
		}
	}
	m.putPending(terms)
	o.Reopened = append(o.Reopened, model.Task{ID: t.ID})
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
		}
		m.changed(w)
	}
	return replanned
}

// followRevocation drops a revoked task from a shard. If it is pending again, the opening brings it back.
func (m *Market) followRevocation(id string) {
	if t := m.tasks.get(id); t != nil {
		m.release(t)
		m.drop(t)
	}
}
