package state

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Why the state machine refuses an event that is valid in itself.
const (
	CodeConflict = "conflict"     // it differs from an event of the same type, id and time
	CodeSpace    = "mixed_places" // it is on the earth in a market on a plane, or the reverse
	CodeArea     = "outside_area" // it is outside the service area
	CodeFull     = "market_full"  // a bound on the market's size is reached
)

// maxDeclines bounds the workers who are remembered as having declined one task, so that its record fits a checkpoint's.
const maxDeclines = 4000

// Refusal is an event that could not be used.
type Refusal struct {
	Arrival
	Code, Detail string
}

func (o *Opening) ignore(a *Arrival) bool {
	o.Ignored = append(o.Ignored, a.Source)
	return false
}

func (o *Opening) refuse(a *Arrival, code, detail string) bool {
	o.Refused = append(o.Refused, Refusal{*a, code, detail})
	return o.ignore(a)
}

func (o *Opening) stale(a *Arrival, appliedAt model.Time, digest uint64) bool {
	if a.Time == appliedAt && a.Digest != digest {
		return o.refuse(a, CodeConflict, fmt.Sprintf("a different %s event has the same id and time, and stands", a.Type))
	}
	return o.ignore(a)
}

// judge decides whether an event counts. Only the whole market remembers enough to.
func (m *Market) judge(a *Arrival, o *Opening) bool {
	if space := a.Place().Space; space != 0 {
		if m.space != 0 && space != m.space {
			return o.refuse(a, CodeSpace, "this market's places are "+spaceNames[m.space]+", and this one is "+spaceNames[space])
		}
		if err := m.checkArea(a.Place()); err != nil {
			return o.refuse(a, CodeArea, err.Error())
		}
		m.space = space
	}
	switch a.Type {
	case schemas.WorkerEvent, schemas.WorkerLeft:
		return m.judgeWorker(a, o)
	case schemas.TaskEvent:
		return m.judgeTask(a, o)
	default:
		return m.judgeReport(a, o)
	}
}

func (m *Market) checkArea(place schemas.Place) error {
	if m.settings.Area == (schemas.Area{}) {
		return nil
	}
	return m.settings.Area.Check(&schemas.Event{Worker: &schemas.Worker{Place: place}})
}

var spaceNames = [...]string{schemas.Earth: "lat and lon", schemas.Plane: "x and y"}

func (m *Market) judgeWorker(a *Arrival, o *Opening) bool {
	left := a.Type == schemas.WorkerLeft
	if w := m.workers.get(a.ID); w != nil {
		switch {
		case left && (a.Time < w.newest || w.gone && a.Time == w.newest):
			return o.ignore(a)
		case !left && a.Time <= w.newest:
			return o.stale(a, w.Reported, w.digest)
		}
		return true
	}
	switch former, ok := m.formerWorkers.byID[a.ID]; {
	case ok && a.Time <= former.at:
		return o.ignore(a)
	case left:
		m.formerWorkers.put(a.ID, trace{since: m.now, at: a.Time, held: former.held}, m.journal)
	case m.workers.len() >= m.settings.MaxPending:
		return o.refuse(a, CodeFull, fmt.Sprintf("the market holds its limit of %d workers", m.settings.MaxPending))
	case !former.held:
		o.Counts.NewWorkers++
	}
	return true
}

func (m *Market) judgeTask(a *Arrival, o *Opening) bool {
	t := m.tasks.get(a.ID)
	if t == nil {
		_, done := m.doneTasks.byID[a.ID]
		former, ok := m.formerTasks.byID[a.ID]
		if done || ok && (former.cancelled || a.Time <= former.at) {
			return o.ignore(a)
		}
		if m.expiries.len() >= m.settings.MaxPending {
			return o.refuse(a, CodeFull, fmt.Sprintf("the market holds its limit of %d pending tasks", m.settings.MaxPending))
		}
		if !former.held {
			o.Counts.NewTasks++
		}
		return true
	}
	if a.Time <= t.newest {
		return o.stale(a, t.Arrived, t.digest)
	}
	if !t.assigned() {
		if len(t.Declined) > 0 {
			// It may be moving to a shard that never heard who declined it.
			o.Reopened = append(o.Reopened, model.Task{ID: t.ID})
		}
		return true
	}
	t.newest = a.Time
	m.journal.task(t)
	if doom := m.dooms[t]; doom != nil {
		resent := *a
		doom.resent = &resent
	}
	return o.ignore(a)
}

// judgeReport judges a cancellation, a decline or a completion.
func (m *Market) judgeReport(a *Arrival, o *Opening) bool {
	t := m.tasks.get(a.ID)
	if t == nil {
		// If the task itself comes late, it is older than this and is ignored.
		_, done := m.doneTasks.byID[a.ID]
		if former, ok := m.formerTasks.byID[a.ID]; !done && (!ok || a.Time > former.at) {
			m.formerTasks.put(a.ID, trace{m.now, a.Time, former.held, former.cancelled}, m.journal)
		}
		return true
	}
	switch {
	case a.Time < t.first: // it is about an earlier task of this id
		return o.ignore(a)
	case a.Type == schemas.TaskDeclined && len(t.Declined) >= maxDeclines:
		return o.refuse(a, CodeFull, fmt.Sprintf("the task has its limit of %d declines", maxDeclines))
	case a.Type == schemas.TaskCompleted:
		if a.Time <= t.completed {
			return o.ignore(a)
		}
		t.completed = a.Time
	}
	t.newest = max(t.newest, a.Time)
	m.journal.task(t)
	return true
}
