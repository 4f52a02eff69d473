package state

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
	"github.com/muster-dispatch/muster/schemas"
)

// longestGoodbye bounds how long a worker who has left is kept to explain why tasks expire.
const longestGoodbye model.Time = 24 * 3_600_000

type worker struct {
	model.Worker
	entry spatial.Entry[*worker]
	place schemas.Place // of Origin; absent when a shard knows only the worker's stops

	newest    model.Time // of any event
	digest    uint64
	terms     uint64     // the hash of its last event's terms, or 0; a cache, and not saved
	keepUntil model.Time // once it has left: until the tasks that it might have done have expired

	stopTimer, leaveTimer         int32
	gone                          bool // it has left, or leaves_at has passed
	open, fresh, noted, dismissed bool
	moved, indexedOpen            bool // for positions
}

func (w *worker) name() string { return w.ID }

func (w *worker) known() bool { return w.place.Space != 0 }

func (m *Market) workerRecord(id string) *worker {
	w := m.workers.get(id)
	if w == nil {
		id = strings.Clone(id) // an id shares its bytes with the rest of its event's text
		w = &worker{Worker: model.Worker{ID: id}}
		w.entry.Key, w.entry.Value = &w.ID, w
		m.workers.add(w)
		m.formerWorkers.remove(id, m.journal)
	}
	return w
}

func (m *Market) sees(place schemas.Place, radiusKm float64) bool {
	return !m.partial() || m.grid.InReach(place, radiusKm).Has(m.shard)
}

func (m *Market) putWorker(a *Arrival) {
	w, place := m.workers.get(a.ID), a.Place()
	seen := a.Worker != nil && m.sees(place, a.Worker.RadiusKm.Or(m.settings.Defaults.RadiusKm))
	if !seen {
		if w != nil && w.known() {
			w.place = schemas.Place{}
			m.changed(w)
		}
		return
	}
	if w == nil {
		w = m.workerRecord(a.ID)
	}
	m.finishStops(w, a.Time)
	if !w.known() || w.gone || w.LeavesAt < a.Time || m.partial() {
		w.Joined, w.IdleSince = a.Time, a.Time
	}
	w.Update(&a.Event, &m.settings)
	w.place, w.newest, w.digest, w.terms, w.gone = place, a.Time, a.Digest, a.terms, false
	m.changed(w)
}

func (m *Market) workerLeft(a *Arrival) {
	w := m.workers.get(a.ID)
	if w == nil {
		return
	}
	for _, stop := range w.Stops {
		if stop.Start > a.Time {
			m.condemn(m.tasks.get(stop.ID), schemas.ReasonWorkerLeft, a.Time)
		}
	}
	if w.IdleSince > a.Time { // the event is late, and a stop that had not started by its time has since been taken for done
		m.retirements.each(m.now, func(t *task) {
			if t.Start > a.Time && !t.finished && slices.Contains(t.Crew, w.ID) {
				m.condemn(t, schemas.ReasonWorkerLeft, a.Time)
			}
		})
	}
	w.newest, w.LeavesAt = a.Time, min(w.LeavesAt, a.Time)
	m.depart(w)
	m.changed(w)
}

func (m *Market) depart(w *worker) {
	if !w.gone {
		w.gone, w.keepUntil = true, min(m.latestExpiry, w.LeavesAt+longestGoodbye)
		m.journal.worker(w)
	}
}

// finishStops takes off a plan the stops that have ended by a time.
func (m *Market) finishStops(w *worker, by model.Time) {
	for len(w.Stops) > 0 && w.Stops[0].End <= by {
		stop := w.Stops[0]
		w.TravelKm -= w.Leg(w.From, stop.At).Km
		w.From, w.Since, w.Stops = stop.At, max(w.Since, stop.End), slices.Delete(w.Stops, 0, 1)
		w.IdleSince = w.Since
	}
}

// advance brings a worker to where it is at a time, before its plan changes.
func (m *Market) advance(w *worker, to model.Time) {
	m.finishStops(w, to)
	if w.known() {
		p := w.PositionAt(to)
		w.From, w.Since, w.TravelKm = p.At, max(w.Since, to), p.TravelKm
	}
}

func (w *worker) dropStop(t *task) bool {
	i := slices.Index(w.Stops, &t.Task)
	if i >= 0 {
		w.Stops, w.IdleSince = slices.Delete(w.Stops, i, i+1), w.Since
	}
	return i >= 0
}

// changed follows any change to a worker.
func (m *Market) changed(w *worker) {
	m.journal.worker(w)
	m.refreshWorker(w)
	m.file(w)
}

func (m *Market) refreshWorker(w *worker) {
	if !w.fresh {
		w.fresh, m.freshWorkers = true, append(m.freshWorkers, w)
	}
}

// file puts a worker in the index and the timers that its state calls for, or lets it go.
func (m *Market) file(w *worker) {
	if len(w.Stops) > 0 {
		m.stopEnds.set(w, w.Stops[0].End)
	} else if w.stopTimer != 0 {
		m.stopEnds.remove(w)
	}
	available := w.known() && !w.gone
	m.setOpen(w, available && len(w.Stops) < w.MaxTasks)
	switch {
	case available:
		m.departures.setBy(w, w.LeavesAt)
	case m.whole() && w.keepUntil >= m.now:
		m.departures.setBy(w, w.keepUntil)
	case len(w.Stops) == 0:
		m.leaving = append(m.leaving, w)
	}
}

func (m *Market) setOpen(w *worker, open bool) {
	switch {
	case open && !w.open:
		m.openWorkers++
	case w.open && !open:
		m.openWorkers--
	}
	w.open = open
	m.positions.note(w)
}

// dismiss lets go, at the end of a round, of the workers who have left and have nothing more to do or explain.
func (m *Market) dismiss() {
	for _, w := range m.leaving {
		available := w.known() && !w.gone
		if w.dismissed || available || len(w.Stops) > 0 || m.whole() && w.keepUntil >= m.now {
			continue
		}
		m.departures.remove(w)
		m.workers.remove(w.ID)
		w.dismissed = true
		m.positions.note(w)
		m.journal.worker(w)
		if m.whole() {
			m.formerWorkers.put(w.ID, trace{since: m.now, at: w.newest, held: true}, m.journal)
		}
	}
	m.leaving = reuse(m.leaving)
}

// reuse empties a list without keeping what it pointed to alive.
func reuse[T any](list []T) []T {
	clear(list)
	return list[:0]
}
