package draft

import (
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Soonest starts each stop that a worker holds as soon as its Leeway allows, in the present order, and delays none
// of the tasks in awaited. It reports whether that gives a plan that the worker can keep, and that differs from its own.
func Soonest(r *model.Round, w *model.Worker, awaited map[string]bool) (plan model.Plan, ok bool) {
	route := route{from: timeline.SetOut(w, r.Now)}
	route.Resume(route.from)
	stops := route.Stops()
	for i := range stops {
		v := &stops[i]
		if v.Earliest, v.Latest = v.Task.Leeway(r.Now, r.Settings.Dependencies); awaited[v.Task.ID] {
			v.Latest = v.Task.Start
		}
	}
	route.Schedule()
	for i := range stops {
		ok = ok || stops[i].Start != stops[i].Task.Start
	}
	return route.plan(), ok && !route.Late
}
