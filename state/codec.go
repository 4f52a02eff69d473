package state

import (
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
)

// The encodings of the records, each beside its decoding.

func (m *Market) writeHead(w *wire.Writer) {
	format := codec.FormatFor(&m.settings)
	w.Int(format)
	w.Long(m.round)
	codec.WriteTime(w, m.now)
	codec.WriteSettings(w, &m.settings, format)
	w.Int(int(m.space))
	codec.WriteTime(w, m.latestExpiry)
	codec.WriteOptTime(w, m.wakeAt)
	w.Bool(m.unsettled)
	var tasks, workers []string
	for t := range openTasks(slices.Values(m.freshTasks)) {
		tasks = append(tasks, t.ID)
	}
	for _, held := range m.freshWorkers {
		if held.open {
			workers = append(workers, held.ID)
		}
	}
	slices.Sort(tasks)
	slices.Sort(workers)
	codec.WriteTexts(w, tasks)
	codec.WriteTexts(w, workers)
}

func (m *Market) readHead(r *wire.Reader) (freshTasks, freshWorkers []string) {
	format := r.Version("the market's state", codec.NewestFormat)
	m.round, m.now, m.settings = r.Long(), codec.ReadTime(r), codec.ReadSettings(r, format)
	m.space, m.latestExpiry = codec.ReadSpace(r), codec.ReadTime(r)
	m.wakeAt, m.unsettled = codec.ReadOptTime(r), r.Bool()
	return codec.ReadTexts(r), codec.ReadTexts(r)
}

// The record of a worker, a task or a trace may end with a part that format 1 lacks. It is left out when it has nothing to say,
// so every record of format 1 is also one of format 2, and a store needs no rewriting when a market's rules change.

func (m *Market) writeWorker(w *wire.Writer, held *worker) {
	w.Int(len(held.Stops))
	for _, stop := range held.Stops {
		w.String(stop.ID)
	}
	codec.WritePlace(w, held.place)
	if !held.known() {
		return
	}
	codec.WriteWorkerTerms(w, &held.Worker)
	codec.WriteTime(w, held.newest-held.Reported)
	w.Fixed64(held.digest)
	if w.Bool(held.gone); held.gone {
		codec.WriteTime(w, held.keepUntil)
	}
	if codec.FormatFor(&m.settings) == 1 || held.PlacedAt == held.Reported && !held.Left && held.last == nil {
		return
	}
	codec.WriteTime(w, held.PlacedAt-held.Reported)
	w.Bool(held.Left)
	if w.Bool(held.last != nil); held.last != nil {
		w.String(held.last.task)
		codec.WritePoint(w, held.last.at)
		w.Double(held.last.travelKm)
		codec.WriteTime(w, held.last.reported-held.Reported)
	}
}

func readWorker(r *wire.Reader, held *worker) (stops []string, last *lastStop) {
	stops, held.place = codec.ReadTexts(r), codec.ReadPlace(r)
	if !held.known() {
		return stops, nil
	}
	held.Origin = model.PointOf(held.place)
	codec.ReadWorkerTerms(r, &held.Worker)
	held.newest, held.digest = held.Reported+codec.ReadTime(r), r.Fixed64()
	if held.gone = r.Bool(); held.gone {
		held.keepUntil = codec.ReadTime(r)
	}
	if held.PlacedAt = held.Reported; len(r.Buf) == 0 {
		return stops, nil
	}
	held.PlacedAt, held.Left = held.Reported+codec.ReadTime(r), r.Bool()
	if r.Bool() {
		last = &lastStop{task: r.Text(), at: codec.ReadPoint(r), travelKm: r.Double(), reported: held.Reported + codec.ReadTime(r)}
	}
	return stops, last
}

func writeTask(w *wire.Writer, t *task) {
	codec.WriteTask(w, &t.Task)
	for _, at := range [...]model.Time{t.rules1.first, t.rules1.newest, t.rules1.completed} {
		codec.WriteTime(w, at-t.Arrived)
	}
	w.Long(int64(t.utility))
	w.Fixed64(t.digest)
	w.Bool(t.cancelledUnderRules1)
	w.Bool(t.phase == completed)
	if t.Unblocked {
		w.Bool(t.Unblocked)
	}
}

func readTask(r *wire.Reader, t *task) {
	t.Task = codec.ReadTask(r)
	for _, at := range [...]*model.Time{&t.rules1.first, &t.rules1.newest, &t.rules1.completed} {
		*at = t.Arrived + codec.ReadTime(r)
	}
	t.utility, t.digest, t.cancelledUnderRules1 = model.Money(r.Long()), r.Fixed64(), r.Bool()
	switch isCompleted := r.Bool(); {
	case len(t.Crew) == 0:
		t.phase = pending
	case isCompleted:
		t.phase = completed
	default:
		t.phase = assigned
	}
	t.Unblocked = len(r.Buf) > 0 && r.Bool()
}

func writeTrace(w *wire.Writer, tr trace) {
	codec.WriteTime(w, tr.since)
	codec.WriteTime(w, tr.at-tr.since)
	w.Bool(tr.held)
	w.Bool(tr.phase == cancelled)
	if tr.hasDetails {
		w.Int(int(tr.phase))
		codec.WriteTime(w, tr.sent-tr.since)
		w.Fixed64(tr.digest)
		codec.WriteTexts(w, tr.declined)
	}
}

func readTrace(r *wire.Reader, kind byte) trace {
	tr := trace{since: codec.ReadTime(r)}
	tr.at, tr.held = tr.since+codec.ReadTime(r), r.Bool()
	switch isCancelled := r.Bool(); {
	case kind == doneTaskKind:
		tr.phase = ended
	case isCancelled:
		tr.phase = cancelled
	case kind == formerTaskKind && tr.held:
		tr.phase = expired
	}
	if tr.hasDetails = len(r.Buf) > 0; tr.hasDetails {
		if n := r.Int(); n >= int(unknown) && n <= int(completed) {
			tr.phase = phase(n)
		} else {
			r.Fail(fmt.Errorf("no task is remembered in phase %d", n))
		}
		tr.sent, tr.digest, tr.declined = tr.since+codec.ReadTime(r), r.Fixed64(), codec.ReadTexts(r)
	}
	return tr
}

func writeArrival(w *wire.Writer, a *Arrival) {
	w.Long(int64(a.Source))
	w.Fixed64(a.Digest)
	codec.WriteEvent(w, &a.Event)
}

func readArrival(r *wire.Reader) Arrival {
	return Arrival{Source: Source(r.Long()), Digest: r.Fixed64(), Event: codec.ReadEvent(r)}
}
