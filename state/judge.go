package state

import (
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// Why the state machine refuses an event that is valid in itself.
const (
	CodeConflict = "conflict"     // it differs from an event of the same type, id and time
	CodeSpace    = "mixed_places" // it is on the earth in a market on a plane, or the reverse
	CodeArea     = "outside_area" // it is outside the service area
	CodeFull     = "market_full"  // a bound on the market's size is reached
	CodeNoEffect = "no_effect"    // it is no repeat, but its task is past the point at which it could change anything
)

// maxDeclines bounds the workers who are remembered as having declined one task, so that its record fits a checkpoint's.
const maxDeclines = 4000

// Refusal is an event that could not be used.
type Refusal struct {
	Arrival
	Code, Detail string
}

// counts is for both kinds of market: the whole judges an event, and a shard looks up what the whole made of it.
func (m *Market) counts(s Source, judge func() bool) bool {
	if m.judging {
		return judge()
	}
	_, ignored := slices.BinarySearch(m.opening.Ignored, s)
	return !ignored
}

// Only the whole market remembers enough to judge whether an event counts. The functions
// below report whether it does, and note in the round's opening those that do not.

// ignore passes over an event that is a repeat, or is superseded by a newer one.
func (o *Opening) ignore(s Source) bool {
	o.Ignored = append(o.Ignored, s)
	return false
}

// refuse sends an event to rejected.
func (o *Opening) refuse(a *Arrival, code, detail string) bool {
	o.Refused = append(o.Refused, Refusal{*a, code, detail})
	return o.ignore(a.Source)
}

func (o *Opening) refuseRival(a *Arrival) bool {
	return o.refuse(a, CodeConflict, fmt.Sprintf("a different %s event has the same id and time, and stands", a.Type))
}

var spaceNames = [...]string{schemas.Earth: "lat and lon", schemas.Plane: "x and y"}

// checkPlace gives a code and a reason if the market cannot have a place. The first place that it accepts fixes its space.
func (m *Market) checkPlace(place schemas.Place) (code, detail string) {
	if place.Space == 0 {
		return "", ""
	}
	if m.space != 0 && place.Space != m.space {
		return CodeSpace, "this market's places are " + spaceNames[m.space] + ", and this one is " + spaceNames[place.Space]
	}
	if m.settings.Area != (schemas.Area{}) {
		if err := m.settings.Area.Check(&schemas.Event{Worker: &schemas.Worker{Place: place}}); err != nil {
			return CodeArea, err.Error()
		}
	}
	m.space = place.Space
	return "", ""
}

// judgeAhead judges whether an event that is stamped ahead may wait for its time.
func (m *Market) judgeAhead(a *Arrival) bool {
	return len(m.ahead) < m.settings.MaxPending || m.opening.refuse(a, CodeFull, "the market already holds max-pending events stamped ahead")
}

func (m *Market) judgeWorkerEvent(e *workerEvent) bool {
	o := m.opening
	if code, detail := m.checkPlace(e.place); code != "" {
		return o.refuse(e.decoded(), code, detail)
	}
	if w := e.worker; w != nil {
		switch {
		case e.at > w.newest, e.left && !w.gone && e.at == w.newest:
			return true
		case !e.left && e.at == w.Reported && e.digest != w.digest:
			return o.refuseRival(e.decoded())
		default:
			return o.ignore(e.source)
		}
	}
	a := e.decoded()
	switch former, ok := m.formerWorkers.byID[a.ID]; {
	case ok && e.at <= former.at:
		return o.ignore(e.source)
	case e.left: // remembered, so that an older worker event that comes after it is ignored
		m.formerWorkers.put(a.ID, trace{since: m.now, at: e.at, held: former.held}, m.journal)
	case m.workers.len() >= m.settings.MaxPending:
		return o.refuse(a, CodeFull, fmt.Sprintf("the market holds its limit of %d workers", m.settings.MaxPending))
	case !former.held:
		o.Counts.NewWorkers++
	}
	return true
}

// judgeTaskEvent passes over repeats, holds an event against the market's limits, and refuses what the table of a task's life does.
func (m *Market) judgeTaskEvent(e *taskEvent) bool {
	o, a, step := m.opening, e.arrival, &m.life[e.phase][e.trigger]
	if code, detail := m.checkPlace(a.Place()); code != "" {
		return o.refuse(a, code, detail)
	}
	if e.trigger == onTask {
		switch sent, digest := m.lastTaskEvent(e); {
		case a.Time == sent && digest != 0 && a.Digest != digest:
			return o.refuseRival(a)
		case a.Time <= sent, step.refusal != "" && sameTerms(a, sent, digest):
			return o.ignore(a.Source)
		case e.phase == expired && a.Time <= e.trace.at:
			return o.refuse(a, CodeNoEffect, "the task has expired, and a cancellation or completion stamped after this event came before it")
		}
	}
	switch {
	case a.Type == schemas.TaskDeclined && slices.Contains(e.declined(), a.DeclinedBy), step.effect == nil && step.refusal == "":
		return o.ignore(a.Source)
	case step.refusal != "":
		if step.effect != nil {
			step.effect(m, *e, e.phase)
		}
		return o.refuse(a, CodeNoEffect, step.refusal)
	case a.Type == schemas.TaskDeclined:
		return m.roomForDecline(a, e.declined())
	case e.trigger == onTask && e.task == nil:
		return m.roomForTask(a, e.trace)
	default:
		return true
	}
}

// lastTaskEvent gives the time and digest of the latest task event that took effect. The digest is 0 if it is not known.
func (m *Market) lastTaskEvent(e *taskEvent) (model.Time, uint64) {
	if e.task == nil {
		return e.trace.lastSent(), e.trace.digest
	}
	if r := m.revocations[e.task]; r != nil && r.resent != nil {
		return r.resent.Time, r.resent.Digest
	}
	return e.task.Arrived, e.task.digest
}

// sameTerms reports whether an event differs from an earlier one only in its time, as the retry of a request that gave none does.
func sameTerms(a *Arrival, earlier model.Time, digest uint64) bool {
	e := a.Event
	e.Time = earlier
	return Digest(e.AppendAvro(nil)) == digest
}

func (m *Market) roomForDecline(a *Arrival, declined []string) bool {
	return len(declined) < maxDeclines || m.opening.refuse(a, CodeFull, fmt.Sprintf("the task has its limit of %d declines", maxDeclines))
}

// roomForTask admits a task that the market does not hold, and counts it if it is new.
func (m *Market) roomForTask(a *Arrival, former trace) bool {
	if m.expiries.len() >= m.settings.MaxPending {
		return m.opening.refuse(a, CodeFull, fmt.Sprintf("the market holds its limit of %d pending tasks", m.settings.MaxPending))
	}
	if !former.held {
		m.opening.Counts.NewTasks++
	}
	return true
}
