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

	homeKm   float64 // from the last stop to the destination
	lengthKm float64
	late     bool // it cannot keep the stops that it holds, so it gets no more
	changed  bool // it differs from the worker's present plan
}

// visit is one stop of a route.
type visit struct {
	task *model.Task
	job  *job // nil for a stop assigned in an earlier round

	legKm   float64 // from the stop before
	legMs   model.Time
	early   model.Time // the earliest start that the stops before allow
	latest  model.Time // the latest start that the stops after allow
	addedKm float64    // rule 2's km, for a new stop
}

// route finds a worker's route, or starts it from the worker's present plan.
func (d *Draft) route(w *model.Worker) *route {
	if r := d.routes[w]; r != nil {
		return r
	}
	r := &route{worker: w, from: w.PositionAt(d.round.Now), visits: make([]visit, 0, len(w.Stops)+1), late: d.Late(w)}
	r.reset()
	d.schedule(r)
	d.routes[w] = r
	return r
}

// Late reports whether a worker can no longer keep the stops that it holds. They
// stand, and it has no slots until it can.
func (d *Draft) Late(w *model.Worker) bool {
	return len(w.Stops) > 0 && !d.keeps(w, len(w.Stops), func(i int) model.Stop {
		return model.Stop{Task: w.Stops[i], Start: w.Stops[i].Start}
	})
}

// keeps reports whether a worker can be at n stops in time, and within its limits.
func (d *Draft) keeps(w *model.Worker, n int, stopAt func(int) model.Stop) bool {
	from := w.PositionAt(d.round.Now)
	at, free, lengthKm := from.At, d.round.Now, 0.0
	for i := range n {
		stop := stopAt(i)
		km := at.Km(stop.Task.At)
		if (i > 0 || !from.Working) && free+w.TravelMs(km) > stop.Start+model.SlackMs {
			return false
		}
		at, free, lengthKm = stop.Task.At, stop.Start+stop.Task.DurationMs, lengthKm+km
	}
	km := w.HomeKm(at)
	return free+w.TravelMs(km) <= w.FinishBy+model.SlackMs && lengthKm+km <= from.TravelKm+model.SlackKm
}

// reset puts back the worker's present plan.
func (r *route) reset() {
	r.visits = r.visits[:0]
	for _, t := range r.worker.Stops {
		r.visits = append(r.visits, visit{task: t})
	}
	r.measureLegs(0, len(r.visits))
}

func (r *route) insert(i int, j *job) {
	r.visits = slices.Insert(r.visits, i, visit{task: j.task, job: j})
	r.measureLegs(i, i+1)
}

func (r *route) remove(i int) {
	r.visits = slices.Delete(r.visits, i, i+1)
	r.measureLegs(i, i)
}

// measureLegs measures the legs that end at the positions from first to last. The one past the stops is the destination.
func (r *route) measureLegs(first, last int) {
	for i := first; i <= last; i++ {
		if i == len(r.visits) {
			r.homeKm = r.worker.HomeKm(r.before(i))
			return
		}
		v := &r.visits[i]
		v.legKm = r.before(i).Km(v.task.At)
		v.legMs = r.worker.TravelMs(v.legKm)
	}
}

// before is the place from which the worker sets off for position i.
func (r *route) before(i int) model.Point {
	if i == 0 {
		return r.from.At
	}
	return r.visits[i-1].task.At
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
