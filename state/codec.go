package state

import (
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

func writeWorker(w *wire.Writer, held *worker) {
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
}

func readWorker(r *wire.Reader, held *worker) (stops []string) {
	stops, held.place = codec.ReadTexts(r), codec.ReadPlace(r)
	if !held.known() {
		return stops
	}
	held.Origin = model.PointOf(held.place)
	codec.ReadWorkerTerms(r, &held.Worker)
	held.newest, held.digest = held.Reported+codec.ReadTime(r), r.Fixed64()
	if held.gone = r.Bool(); held.gone {
		held.keepUntil = codec.ReadTime(r)
	}
	return stops
}

func writeTask(w *wire.Writer, t *task) {
	codec.WriteTask(w, &t.Task)
	for _, at := range [...]model.Time{t.first, t.newest, t.completed} {
		codec.WriteTime(w, at-t.Arrived)
	}
	w.Long(int64(t.utility))
	w.Fixed64(t.digest)
	w.Bool(t.cancelled)
	w.Bool(t.finished)
}

func readTask(r *wire.Reader, t *task) {
	t.Task = codec.ReadTask(r)
	for _, at := range [...]*model.Time{&t.first, &t.newest, &t.completed} {
		*at = t.Arrived + codec.ReadTime(r)
	}
	t.utility = model.Money(r.Long())
	t.digest, t.cancelled, t.finished = r.Fixed64(), r.Bool(), r.Bool()
}

func writeTrace(w *wire.Writer, tr trace) {
	codec.WriteTime(w, tr.since)
	codec.WriteTime(w, tr.at-tr.since)
	w.Bool(tr.held)
	w.Bool(tr.cancelled)
}

func readTrace(r *wire.Reader) trace {
	since := codec.ReadTime(r)
	return trace{since, since + codec.ReadTime(r), r.Bool(), r.Bool()}
}

func writeArrival(w *wire.Writer, a *Arrival) {
	w.Long(int64(a.Source))
	w.Fixed64(a.Digest)
	codec.WriteEvent(w, &a.Event)
}

func readArrival(r *wire.Reader) Arrival {
	return Arrival{Source: Source(r.Long()), Digest: r.Fixed64(), Event: codec.ReadEvent(r)}
}
