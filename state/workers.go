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
	place schemas.Place // of Origin; absent when a shard knows only the worker's stops

	newest model.Time // of any event
	digest uint64
	terms  uint64 // the hash of its last event's terms, or 0; a cache, and not saved

	gone                          bool // it has left, or leaves_at has passed
	open, fresh, noted, dismissed bool
	moved, indexedOpen            bool // for the worker index
	stopTimer, leaveTimer         int32

	// A position report touches none of these. Keeping them last saves it a cache line.
	keepUntil model.Time // once it has left: until the tasks that it might have done have expired
	last      *lastStop
	entry     spatial.Entry[*worker]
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

// workerEvent is a worker or worker_left event, together with the worker that it is about.
// It has what the market needs of every such event. The rest is decoded when it is asked for.
type workerEvent struct {
	left          bool // it is worker_left
	at            model.Time
	place         schemas.Place // absent for worker_left, and when a shard is told that the worker is elsewhere
	source        Source
	digest, terms uint64

	worker  *worker // nil unless the market holds the worker
	arrival *Arrival
	report  *Report // if there is no arrival yet
}

func (m *Market) takeWorkerArrival(a *Arrival) {
	w := m.workers.get(a.ID)
	m.takeWorkerEvent(&workerEvent{
		left: a.Type == schemas.WorkerLeft, at: a.Time, place: a.Place(), source: a.Source, digest: a.Digest, terms: a.terms, worker: w, arrival: a,
	})
}

func (m *Market) takeReport(r *Report) {
	w := m.workers.getHashed(r.id(), r.hash)
	m.takeWorkerEvent(&workerEvent{at: r.time, place: r.place, source: r.source, digest: r.digest, terms: r.terms, worker: w, report: r})
}

func (e *workerEvent) decoded() *Arrival {
	if e.arrival == nil {
		e.arrival = e.report.arrival()
	}
	return e.arrival
}

// takeWorkerEvent is the path of every event about a worker, position reports included.
func (m *Market) takeWorkerEvent(e *workerEvent) {
	switch {
	case !m.counts(e.source, func() bool { return m.judgeWorkerEvent(e) }):
	case e.left:
		m.workerLeft(e.worker, e.at)
	default:
		m.putWorker(e)
	}
}

func (m *Market) putWorker(e *workerEvent) {
	w := e.worker
	sameTerms := w != nil && e.terms != 0 && e.terms == w.terms
	if !m.seesWorker(e, sameTerms) {
		if w != nil && w.known() {
			w.place = schemas.Place{}
			m.changed(w)
		}
		return
	}
	if w == nil {
		w = m.workerRecord(e.decoded().ID)
	}
	stops, returning := len(w.Stops), !w.known() || w.gone || w.LeavesAt < e.at
	m.finishStops(w, e.at)
	if returning || m.partial() {
		w.Joined, w.IdleSince = e.at, e.at
	}
	if sameTerms {
		w.Move(e.at, e.place, &m.settings)
	} else {
		w.Update(&e.decoded().Event, &m.settings)
	}
	w.place, w.newest, w.digest, w.terms, w.gone = e.place, e.at, e.digest, e.terms, false
	if sameTerms && !returning && len(w.Stops) == stops {
		m.moved(w) // LeavesAt can only have grown, and its timer looks again when it comes
	} else {
		m.changed(w)
	}
}

// seesWorker reports whether the place of a worker event is in reach of this shard.
func (m *Market) seesWorker(e *workerEvent, sameTerms bool) bool {
	switch {
	case e.place.Space == 0:
		return false
	case sameTerms:
		return m.sees(e.place, e.worker.RadiusKm)
	default:
		return m.sees(e.place, e.decoded().Worker.RadiusKm.Or(m.settings.Defaults.RadiusKm))
	}
}

func (m *Market) workerLeft(w *worker, at model.Time) {
	if w == nil {
		return
	}
	for _, stop := range w.Stops {
		m.fire(m.tasks.get(stop.ID), onMemberLeft, at)
	}
	if w.IdleSince > at { // the event is late, and the clock may since have ended a stop that had not started by its time
		m.retirements.each(m.now, func(t *task) {
			if slices.Contains(t.Crew, w.ID) {
				m.fire(t, onMemberLeft, at)
			}
		})
	}
	if w.newest = at; at <= w.LeavesAt {
		w.LeavesAt, w.Left = at, true
	}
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
		if m.whole() && !m.settings.Rules.Before(model.Rules2) {
			m.setLastStop(w, &lastStop{task: stop.ID, at: stop.At, travelKm: w.TravelKm, reported: w.Reported})
		}
	}
}

// advance brings a worker to where it is at a time, before its plan changes.
func (m *Market) advance(w *worker, to model.Time) {
	m.finishStops(w, to)
	if w.known() {
		p := w.PositionAt(to)
		w.From, w.Since, w.TravelKm = p.At, max(w.Since, to), p.TravelKm
		if p.Working {
			m.setLastStop(w, nil)
		}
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
	m.moved(w)
	m.file(w)
}

// moved is enough after a change that leaves alone the worker's stops, its terms and whether it has left.
func (m *Market) moved(w *worker) {
	m.journal.worker(w)
	m.refreshWorker(w)
	m.workerIndex.note(w)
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
	m.workerIndex.note(w)
}

// dismiss lets go, at the end of a round, of the workers who have left and have nothing more to do or explain.
func (m *Market) dismiss() {
	for _, w := range m.leaving {
		available := w.known() && !w.gone
		if w.dismissed || available || len(w.Stops) > 0 || m.whole() && w.keepUntil >= m.now {
			continue
		}
		m.departures.remove(w)
		m.setLastStop(w, nil)
		m.workers.remove(w.ID)
		w.dismissed = true
		m.workerIndex.note(w)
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
