package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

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

// schedule times and measures a route after any change to it, in one pass each way.
func (d *Draft) schedule(r *route) {
	free := d.round.Now
	r.lengthKm, r.changed = 0, false
	d.scheduleBackward(r)
	for i := range r.visits {
		v := &r.visits[i]
		arrives := free + v.legMs
		start := max(v.early, arrives)
		// Rounding is no reason to tell a worker of a new time.
		if old := v.task.Start; v.job == nil && old >= v.early && max(old-start, start-old) <= model.SlackMs/2 {
			start = old
		}
		if start > v.latest {
			// Only rounding leaves a route behind time. Each leg makes up no more than the rules forgive.
			_, limit := d.window(v)
			start = min(limit, max(v.latest, arrives-model.SlackMs))
		}
		v.early, free = start, start+v.task.DurationMs
		r.lengthKm += v.legKm
	}
	r.lengthKm += r.homeKm
	r.measureNewStops()
}

// scheduleBackward finds each stop's latest start, and leaves the start of its window in early.
func (d *Draft) scheduleBackward(r *route) {
	w := r.worker
	leaveBy := w.FinishBy - w.TravelMs(r.homeKm)
	for i := range slices.Backward(r.visits) {
		v := &r.visits[i]
		earliest, latest := d.window(v)
		v.early, v.latest = earliest, max(earliest, min(latest, leaveBy-v.task.DurationMs))
		leaveBy = v.latest - v.legMs
		same := i < len(w.Stops) && w.Stops[i] == v.task && earliest <= v.task.Start && v.task.Start <= latest
		r.changed = r.changed || !same
	}
}

// measureNewStops applies rule 2: each new stop is measured against a route that
// has the old stops and the new ones before it.
func (r *route) measureNewStops() {
	next := r.worker.Dest
	for i := range slices.Backward(r.visits) {
		switch v := &r.visits[i]; {
		case v.job == nil:
			next = &v.task.At
		case next == nil:
			v.addedKm = v.legKm
		default:
			v.addedKm = max(0, v.legKm+v.task.At.Km(*next)-r.before(i).Km(*next))
		}
	}
}

// tidy times a route that has lost a stop or a pin. If it is left with no reason to
// differ from the worker's present plan, it goes back to that plan's order.
func (d *Draft) tidy(r *route) {
	needed := func(v visit) bool {
		p, pinned := d.pins[v.task]
		return v.job != nil || pinned && p.start != v.task.Start
	}
	if len(r.visits) > 1 && !slices.ContainsFunc(r.visits, needed) {
		r.reset()
	}
	d.schedule(r)
}
