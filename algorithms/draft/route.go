package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// route is one worker's plan within a draft.
type route struct {
	worker *model.Worker
	from   model.Position
	visits []visit

	lengthKm float64
	late     bool // it cannot keep the stops that it holds, so it gets no more
	changed  bool // it differs from the worker's present plan
}

// visit is one stop of a route.
type visit struct {
	task *model.Task
	job  *job // nil for a stop assigned in an earlier round

	legKm   float64    // from the stop before
	early   model.Time // the earliest start that the stops before allow
	latest  model.Time // the latest start that the stops after allow
	addedKm float64    // rule 2's km, for a new stop
}

func (d *Draft) route(w *model.Worker) *route {
	if r := d.routes[w]; r != nil {
		return r
	}
	r := &route{worker: w, from: w.PositionAt(d.round.Now), visits: make([]visit, len(w.Stops), len(w.Stops)+1)}
	for i, t := range w.Stops {
		r.visits[i].task = t
	}
	d.schedule(r)
	r.late = !r.keepsItsStops(d.round.Now)
	d.routes[w] = r
	return r
}

func (r *route) keepsItsStops(now model.Time) bool {
	w, free, at := r.worker, now, r.from.At
	for i, v := range r.visits {
		if (i > 0 || !r.from.Working) && free+w.TravelMs(v.legKm) > v.task.Start+model.SlackMs {
			return false
		}
		free, at = v.task.End, v.task.At
	}
	return free+w.TravelMs(w.HomeKm(at)) <= w.FinishBy+model.SlackMs && r.lengthKm <= r.from.TravelKm+model.SlackKm
}

// window gives the starts that a stop may have, whatever else is on the route.
func (d *Draft) window(v *visit) (earliest, latest model.Time) {
	if p, ok := d.pins[v.task]; ok {
		return p.start, p.start
	}
	if v.job != nil {
		return v.job.earliest, v.job.latest
	}
	return v.task.Leeway(d.round.Now, d.round.Settings.Dependencies)
}

// schedule times a route after any change to it, in one pass each way.
func (d *Draft) schedule(r *route) {
	w, at := r.worker, r.from.At
	r.lengthKm, r.changed = 0, false
	for i := range r.visits {
		v := &r.visits[i]
		v.legKm, at = at.Km(v.task.At), v.task.At
		r.lengthKm += v.legKm
	}
	nextKm := w.HomeKm(at)
	r.lengthKm += nextKm

	due := w.FinishBy
	for i := range slices.Backward(r.visits) {
		v := &r.visits[i]
		earliest, latest := d.window(v)
		v.early, v.latest = earliest, max(earliest, min(latest, due-w.TravelMs(nextKm)-v.task.DurationMs))
		r.changed = r.changed || v.job != nil || v.task.Start < earliest || v.task.Start > latest
		due, nextKm = v.latest, v.legKm
	}

	free := d.round.Now
	for i := range r.visits {
		v := &r.visits[i]
		start := max(v.early, free+w.TravelMs(v.legKm))
		// Rounding is no reason to tell a worker of a new time.
		if old := v.task.Start; v.job == nil && old >= v.early && max(old-start, start-old) <= model.SlackMs/2 {
			start = old
		}
		v.early = min(start, v.latest)
		free = v.early + v.task.DurationMs
	}
	r.measureNewStops()
}

// measureNewStops applies rule 2: each new stop is measured against a route that
// has the old stops and the new ones before it.
func (r *route) measureNewStops() {
	next := r.worker.Dest
	for i := range slices.Backward(r.visits) {
		v := &r.visits[i]
		if v.job == nil {
			next = &v.task.At
			continue
		}
		v.addedKm = detourKm(r.before(i), v.task.At, next)
	}
}

// before is the place from which the worker sets off for position i.
func (r *route) before(i int) model.Point {
	if i == 0 {
		return r.from.At
	}
	return r.visits[i-1].task.At
}

func detourKm(from, via model.Point, to *model.Point) float64 {
	if to == nil {
		return from.Km(via)
	}
	return max(0, from.Km(via)+via.Km(*to)-from.Km(*to))
}

func (r *route) find(t *model.Task) int {
	for i := range r.visits {
		if r.visits[i].task == t {
			return i
		}
	}
	return -1
}

// start is when a stop starts if the draft is adopted as it stands.
func (r *route) start(i int) model.Time {
	if r.changed {
		return r.visits[i].early
	}
	return r.visits[i].task.Start
}
