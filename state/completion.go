package state

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// lastStop is a stop that the clock took off a worker's plan. Until the worker begins
// another, a late task_completed puts it back there. Only the whole market keeps one.
type lastStop struct {
	task     string
	at       model.Point
	travelKm float64    // what the worker could still cover from there
	reported model.Time // the worker's latest event at that time
}

// Course is where a worker set off from, when, and the distance that it could then still cover.
type Course struct {
	Worker   string
	From     model.Point
	Since    model.Time
	TravelKm float64
}

// complete ends a task that has or had a crew at the event's time, whether that is before its planned end or after.
func (m *Market) complete(e taskEvent, to phase) {
	id, planned := e.arrival.ID, e.trace.at
	if t := e.task; t != nil {
		planned = t.End
		for _, member := range t.Crew {
			if w := m.workers.get(member); w != nil {
				m.endStop(w, t, e.at)
			}
		}
		t.phase, t.End = to, e.at
		m.retirements.set(t, max(t.Start, t.End))
		m.journal.task(t)
	} else {
		tr := e.trace
		if m.whole() {
			tr = m.detailed(tr)
			tr.phase = to
		}
		tr.at = e.at
		m.doneTasks.put(id, tr, m.journal)
	}
	for _, w := range slices.Clone(m.lastStops[id]) {
		m.returnToLastStop(w, e.at)
	}
	m.reconsiderDependents(id, planned)
	m.unblockDependents(id)
}

// unblockDependents lets the assigned tasks that waited for a completed one start sooner, if they wait for no other.
func (m *Market) unblockDependents(id string) {
	unfinished := func(id string) bool {
		first := m.tasks.get(id)
		return first != nil && !first.phaseAt(m.now).done()
	}
	for t := range m.dependents[id] {
		if t.phase == assigned && len(t.Crew) == 1 && !slices.ContainsFunc(t.DependsOn, unfinished) {
			t.Unblocked = true
			m.journal.task(t)
			m.retime(m.workers.get(t.Crew[0]))
		}
	}
}

// endStop takes a completed task off a member's plan. If it is early, the member is taken to have gone there and to set off from there.
func (m *Market) endStop(w *worker, t *task, at model.Time) {
	m.finishStops(w, at)
	if !slices.Contains(w.Stops, &t.Task) {
		return
	}
	if w.known() && w.Reported <= at { // otherwise the worker has said since where it is
		m.advance(w, at)
		w.From, w.TravelKm = t.At, w.TravelKm-w.Leg(w.From, t.At).Km
	}
	w.dropStop(t)
	m.changed(w)
	m.retime(w)
}

// returnToLastStop has a worker, whom the clock had sent on its way, set off from its last stop at a later time.
func (m *Market) returnToLastStop(w *worker, at model.Time) {
	last := w.last
	m.finishStops(w, at)
	begunAnother := w.last != last || len(w.Stops) > 0 && w.Stops[0].Start <= at
	if begunAnother {
		return
	}
	if m.setLastStop(w, nil); w.Reported > at {
		return
	}
	if w.Reported != last.reported { // travel_km now counts from that event
		last.travelKm = w.TravelKm - w.Leg(w.From, last.at).Km
	}
	m.setCourse(w, Course{From: last.at, Since: max(w.Since, at), TravelKm: last.travelKm})
	m.returned = append(m.returned, w)
	m.retime(w)
}

func (m *Market) setCourse(w *worker, c Course) {
	w.From, w.Since, w.IdleSince, w.TravelKm = c.From, c.Since, c.Since, c.TravelKm
	m.changed(w)
}

// logCourses tells the shards where late completions have left their workers. A shard
// cannot work that out, since the worker may have been out of its reach when the stop ended.
func (m *Market) logCourses() {
	slices.SortFunc(m.returned, func(a, b *worker) int { return strings.Compare(a.ID, b.ID) })
	for _, w := range slices.Compact(m.returned) {
		c := Course{w.ID, w.From, w.Since, w.TravelKm}
		m.setCourse(w, c) // just as the shards will
		m.opening.Courses = append(m.opening.Courses, c)
	}
	m.returned = reuse(m.returned)
}

func (m *Market) followCourses(courses []Course) {
	for _, c := range courses {
		if w := m.workers.get(c.Worker); w != nil && w.known() {
			m.setCourse(w, c)
		}
	}
}

// retime asks the round to time the worker's remaining stops again, since it is now free sooner or later than was planned.
func (m *Market) retime(w *worker) {
	if m.judging && w != nil && len(w.Stops) > 0 && !m.settings.Rules.Before(model.Rules2) {
		m.opening.Retime = append(m.opening.Retime, &w.Worker)
	}
}

// setLastStop keeps a worker's last stop, which may be nil, and the index of them by task.
func (m *Market) setLastStop(w *worker, last *lastStop) {
	if w.last == nil && last == nil {
		return
	}
	if old := w.last; old != nil {
		if rest := slices.DeleteFunc(m.lastStops[old.task], func(other *worker) bool { return other == w }); len(rest) > 0 {
			m.lastStops[old.task] = rest
		} else {
			delete(m.lastStops, old.task)
		}
	}
	if w.last = last; last != nil {
		m.lastStops[last.task] = append(m.lastStops[last.task], w)
	}
	m.journal.worker(w)
}
