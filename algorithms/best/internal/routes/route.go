package routes

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// route is a worker's plan. Its first visit is where the worker sets off and its last is the
// destination, which lies no distance from anywhere if the worker has none.
type route struct {
	visits   []visit
	fresh    int // new stops
	lengthKm float64
	spareKm  float64    // what it may still add, by travel_km and by finish_by
	spareMs  model.Time // before finish_by, if it never waited
	cost     float64    // pay for travel, and the prices of its time
}

// visit is one stop of a route, with what makes testing an insertion next to it take constant time.
type visit struct {
	at     model.Point
	early  model.Time // its start
	free   model.Time // its end
	latest model.Time // the latest start that the stops after allow
	calm   model.Time // the latest start that leaves the end of the last stop where it is
	legKm  float64    // from the visit before
	legMs  model.Time
	pay    model.Money // rule 2's pay for travel, for a new stop
	job    int32
	old    bool
}

func (r *route) stops() []visit { return r.visits[1 : len(r.visits)-1] }

// end is when the last stop ends.
func (r *route) end() model.Time { return r.visits[len(r.visits)-2].free }

func (r *route) find(id int32) int {
	i := 1
	for r.visits[i].job != id {
		i++
	}
	return i
}

func (r *route) copyFrom(from *route) {
	visits := append(r.visits[:0], from.visits...) //nolint:gocritic // reuses the memory
	*r = *from
	r.visits = visits
}

// lay makes a route of jobs, yet to be scheduled.
func (p *problem) lay(r *route, w *worker, jobs []int32) {
	r.visits = append(slices.Grow(r.visits[:0], len(jobs)+3), visit{at: w.from, early: w.freeAt, free: w.freeAt, job: none})
	for _, id := range jobs {
		r.visits = append(r.visits, visit{at: p.jobs[id].At, job: id, old: p.jobs[id].old()})
	}
	r.visits = append(r.visits, visit{latest: w.FinishBy, job: none})
	if w.Dest != nil {
		r.visits[len(r.visits)-1].at = *w.Dest
	}
	for i := 1; i < len(r.visits); i++ {
		r.measureLeg(w, i)
	}
}

func (r *route) insert(w *worker, i int, id int32, j *job) {
	r.visits = append(r.visits, visit{})
	copy(r.visits[i+1:], r.visits[i:])
	r.visits[i] = visit{at: j.At, job: id, old: j.old()}
	r.measureLeg(w, i)
	r.measureLeg(w, i+1)
}

func (r *route) remove(w *worker, i int) {
	r.visits = r.visits[:i+copy(r.visits[i:], r.visits[i+1:])]
	r.measureLeg(w, i)
}

func (r *route) measureLeg(w *worker, i int) {
	if v := &r.visits[i]; v.job != none || w.Dest != nil {
		v.legKm = r.visits[i-1].at.Km(v.at)
		v.legMs = w.TravelMs(v.legKm)
	}
}

// schedule times a route, in one pass each way, as package draft would. It gives the time that the worker spends on the move and on site, up to the end of its last stop.
func (r *route) schedule(w *worker, bookings []booking) (busyMs model.Time) {
	v, last := r.visits, len(r.visits)-1
	for i := last - 1; i > 0; i-- {
		b := &bookings[v[i].job]
		v[i].latest = max(b.earliest, min(b.latest, v[i+1].latest-v[i+1].legMs-b.durationMs))
	}
	r.fresh, r.lengthKm, busyMs = 0, v[last].legKm, 0
	for i := 1; i < last; i++ {
		at, b := &v[i], &bookings[v[i].job]
		arrives := v[i-1].free + at.legMs
		at.early = max(b.earliest, arrives)
		if at.early > at.latest {
			at.early = min(b.latest, max(at.latest, arrives-model.SlackMs))
		}
		at.free = at.early + b.durationMs
		r.lengthKm += at.legKm
		busyMs += at.legMs + b.durationMs
		if !at.old {
			r.fresh++
		}
	}
	calm := v[last-1].free
	for i := last - 1; i > 0; i-- {
		v[i].calm = calm - (v[i].free - v[i].early)
		calm = v[i].calm - v[i].legMs
	}
	r.spareMs = w.FinishBy - w.freeAt - busyMs - v[last].legMs
	r.spareKm = min(w.travelKm-r.lengthKm+model.SlackKm/4, float64(r.spareMs+2)*w.SpeedKmh/3_600_000)
	return busyMs
}

// measurePay applies rule 2, and gives the distance that the route's new stops are charged for.
// Rule 2 does not pay for putting old stops in a longer order, but the worker would still
// drive it, so the search counts it.
func (r *route) measurePay(w *worker) (km float64) {
	next := w.Dest
	for i := len(r.visits) - 2; i > 0; i-- {
		v := &r.visits[i]
		if v.old {
			next = &v.at
			continue
		}
		added := v.legKm
		if next != nil {
			added = max(0, added+v.at.Km(*next)-r.visits[i-1].at.Km(*next))
		}
		v.pay = w.TravelPay(added)
		km += added
	}
	return max(km, r.lengthKm-w.oldKm)
}
