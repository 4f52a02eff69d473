package draft

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// route is one worker's plan within a draft. A visit's key is its job, or nil if an earlier round assigned it.
type route struct {
	timeline.Timeline[*job]
	from    timeline.Departure
	behind  bool // the worker cannot keep the stops that it holds, so it gets no more
	changed bool // it differs from the worker's present plan
}

type visit = timeline.Visit[*job]

// route finds a worker's route, or starts it from the worker's present plan.
func (d *Draft) route(w *model.Worker) *route {
	if r := d.routes[w]; r != nil {
		return r
	}
	r := &route{from: timeline.SetOut(w, d.round.Now)}
	if r.behind = r.Resume(r.from); len(w.Stops) > 0 {
		d.schedule(r)
	}
	d.routes[w] = r
	return r
}

// Late reports whether a worker can no longer keep the stops that it holds. They
// stand, and it has no slots until it can.
func (d *Draft) Late(w *model.Worker) bool {
	return len(w.Stops) > 0 && d.trial.Resume(timeline.SetOut(w, d.round.Now))
}

// keeps reports whether a worker can be at the stops of a plan in time, and within its limits.
func (d *Draft) keeps(plan model.Plan) bool {
	r := &d.trial
	r.from = timeline.SetOut(plan.Worker, d.round.Now)
	if r.from.Working != nil && (len(plan.Stops) == 0 || plan.Stops[0].Task != r.from.Working) {
		return false
	}
	r.Reset(r.from, len(plan.Stops))
	for _, stop := range plan.Stops[r.begun():] {
		r.Append(timeline.StopOf(stop.Task, stop.Start, stop.Start), nil, false)
	}
	r.Schedule()
	return !r.Late
}

// insert puts a task before visit i. Its window is left to schedule.
func (r *route) insert(i int, t *model.Task, j *job) {
	r.Insert(i, timeline.StopOf(t, 0, 0), j, j == nil)
}

// begun is 1 if the worker is at work, and otherwise 0.
func (r *route) begun() int {
	if r.from.Working != nil {
		return 1
	}
	return 0
}

// tasks gives the visits that have a task: the stops, after the departure if the worker is at work there.
func (r *route) tasks() []visit { return r.Visits[1-r.begun() : len(r.Visits)-1] }

// plan gives the route as it is scheduled.
func (r *route) plan() model.Plan {
	visits := r.tasks()
	stops := make([]model.Stop, len(visits))
	for i := range visits {
		stops[i] = model.Stop{Task: visits[i].Task, Start: visits[i].Start}
	}
	return model.Plan{Worker: r.Worker, Stops: stops}
}

// find gives the index of a task's visit.
func (r *route) find(t *model.Task) int {
	for i := range r.Visits {
		if r.Visits[i].Task == t {
			return i
		}
	}
	return -1
}

// start is when a task starts if the draft is adopted as it stands.
func (r *route) start(t *model.Task) model.Time {
	if r.changed {
		return r.Visits[r.find(t)].Start
	}
	return t.Start
}

// window gives the starts that a stop may have, whatever else is on the route.
func (d *Draft) window(v *visit) (earliest, latest model.Time) {
	if p, ok := d.pins[v.Task]; ok {
		return p.start, p.start
	}
	if !v.Held {
		return v.Key.earliest, v.Key.latest
	}
	return v.Task.Leeway(d.round.Now, d.round.Settings.Dependencies)
}

// schedule times and measures a route after any change to it, or to the windows of its stops.
func (d *Draft) schedule(r *route) {
	stops, present := r.Stops(), r.from.Ahead()
	r.changed = false
	for i := range stops {
		v := &stops[i]
		v.Earliest, v.Latest = d.window(v)
		same := i < len(present) && present[i] == v.Task && v.Earliest <= v.Task.Start && v.Task.Start <= v.Latest
		r.changed = r.changed || !same
	}
	r.Schedule()
	r.Charge()
}

// tidy times a route that has lost a stop or a pin. If it is left with no reason to
// differ from the worker's present plan, it goes back to that plan's order.
func (d *Draft) tidy(r *route) {
	if len(r.Stops()) > 1 && !slices.ContainsFunc(r.Stops(), d.displaces) {
		r.Resume(r.from)
	}
	d.schedule(r)
}

// displaces reports whether a visit is a reason to change its worker's plan: it is new, or is pinned to a new start.
func (d *Draft) displaces(v visit) bool {
	p, pinned := d.pins[v.Task]
	return !v.Held || pinned && p.start != v.Task.Start
}
