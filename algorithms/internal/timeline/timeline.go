// Package timeline times a worker's plan. Every solver and package diagnose use it;
// package rules does not, so that it stays an independent check.
//
// A Timeline is a list of visits. Schedule sums up, at each visit, all that comes before
// it (when the visit ends) and all that comes after (by when it must start). A further stop
// is then tested between any two visits in constant time, however long the plan.
//
// It assumes nothing of travel. In particular, taking a stop out may make a plan late, so look at Late afterwards.
//
// A Timeline may be read by many goroutines while nothing changes it.
package timeline

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Stop is something to be done at one place.
type Stop struct {
	At               model.Point
	Task             *model.Task
	Earliest, Latest model.Time // its start
	DurationMs       model.Time
}

// StopOf gives a task's stop, with the starts that it may have.
func StopOf(t *model.Task, earliest, latest model.Time) Stop {
	return Stop{Task: t, At: t.At, Earliest: earliest, Latest: latest, DurationMs: t.DurationMs}
}

// Visit is a stop in a timeline. Key is whatever the timeline's owner knows it by.
type Visit[K any] struct {
	// Set by Schedule. What Gaps reads comes first, to share a cache line.
	Start, End model.Time // as early as the visits before allow
	Due        model.Time // the latest start that the visits after allow
	Leg        model.Leg  // from the visit before

	Stop
	Key  K
	Held bool // an earlier round assigned it, and announced Task.Start

	RestMs  model.Time // set by Schedule: on the move and on site, from its start to the end of the last stop
	AddedKm float64    // set by Charge, unless it is held
}

// Timeline is one worker's plan.
type Timeline[K any] struct {
	Worker   *model.Worker
	TravelKm float64 // what the worker may cover
	kmPerMs  float64 // its range
	homeward bool    // it has a destination

	// The first visit is the departure: its task is the one under way, if any. The last is the
	// destination, which lies no distance from anywhere if the worker has none.
	Visits []Visit[K]

	// Set by Schedule.
	Km     float64
	BusyMs model.Time // on the move and on site, up to the end of the last stop
	Late   bool       // it misses a window, finish_by or travel_km
}

// Reset starts a timeline with no stops, in the memory that it has, and with room for so many.
func (t *Timeline[K]) Reset(from Departure, room int) {
	w := from.Worker
	t.Worker, t.TravelKm, t.kmPerMs, t.homeward = w, from.TravelKm, w.RangeKm(1), w.Dest != nil
	t.Visits = slices.Grow(t.Visits[:0], room+2)[:2]
	t.Visits[0] = Visit[K]{Stop: Stop{Task: from.Working, At: from.At}, Held: true, End: from.Time}
	if from.Working != nil {
		t.Visits[0].Start = from.Working.Start
	}
	t.Visits[1] = Visit[K]{Due: finishBy(w)}
	if w.Dest != nil {
		t.Visits[1].At = *w.Dest
	}
	t.measure(1)
}

// Resume starts a timeline of the worker's present plan, with each stop fixed at its announced start, and schedules it.
// It reports whether the worker is behind: it holds stops, and can no longer keep them.
func (t *Timeline[K]) Resume(from Departure) (behind bool) {
	var key K
	t.Reset(from, len(from.Ahead())+1)
	for _, task := range from.Ahead() {
		t.Append(StopOf(task, task.Start, task.Start), key, true)
	}
	t.Schedule()
	return t.Late && len(from.Worker.Stops) > 0
}

// finishBy is when the worker must be done. No plan may run past the last time that a decision can name.
func finishBy(w *model.Worker) model.Time { return min(w.FinishBy, model.LastTime) }

// Stops gives the visits between the departure and the destination.
func (t *Timeline[K]) Stops() []Visit[K] { return t.Visits[1 : len(t.Visits)-1] }

// End is when the last stop ends.
func (t *Timeline[K]) End() model.Time { return t.Visits[len(t.Visits)-2].End }

// Insert puts a stop before visit i. Like any change, it must be followed by Schedule.
func (t *Timeline[K]) Insert(i int, s Stop, key K, held bool) {
	t.Visits = append(t.Visits, Visit[K]{})
	copy(t.Visits[i+1:], t.Visits[i:])
	t.Visits[i] = Visit[K]{Stop: s, Key: key, Held: held}
	t.measure(i)
	t.measure(i + 1)
}

// Append puts a stop after all the others.
func (t *Timeline[K]) Append(s Stop, key K, held bool) { t.Insert(len(t.Visits)-1, s, key, held) }

// Remove takes visit i out.
func (t *Timeline[K]) Remove(i int) {
	t.Visits = t.Visits[:i+copy(t.Visits[i:], t.Visits[i+1:])]
	t.measure(i)
}

// hasPlace is false only of the destination of a worker who has none.
func (t *Timeline[K]) hasPlace(i int) bool { return i < len(t.Visits)-1 || t.homeward }

func (t *Timeline[K]) measure(i int) {
	if t.hasPlace(i) {
		t.Visits[i].Leg = t.Worker.Leg(t.Visits[i-1].At, t.Visits[i].At)
	}
}

// Schedule times the visits, in one pass each way. Each starts as early as it can.
func (t *Timeline[K]) Schedule() {
	v, last := t.Visits, len(t.Visits)-1
	var onwardMs model.Time
	for i := last - 1; i > 0; i-- {
		at, next := &v[i], &v[i+1]
		at.Due = max(at.Earliest, min(at.Latest, next.Due-next.Leg.Ms-at.DurationMs))
		at.RestMs = at.DurationMs + onwardMs
		onwardMs = at.Leg.Ms + at.RestMs
	}
	km, late := 0.0, false
	for i := 1; i < last; i++ {
		at := &v[i]
		arrives := v[i-1].End + at.Leg.Ms
		at.Start = at.startAfter(arrives)
		at.End = at.Start + at.DurationMs
		km, late = km+at.Leg.Km, late || arrives > at.Start+model.SlackMs
	}
	t.Km, t.BusyMs = km+v[last].Leg.Km, onwardMs
	t.Late = late || t.End()+v[last].Leg.Ms > t.Worker.FinishBy+model.SlackMs || t.Km > t.TravelKm+model.SlackKm
}

// startAfter picks the visit's start, given when the worker arrives. Legs are rounded to the
// millisecond, so a plan that is timed again from further along its way can be out by a little.
func (v *Visit[K]) startAfter(arrives model.Time) model.Time {
	start := max(v.Earliest, arrives)
	if v.Held {
		// Rounding is no reason to tell a worker of a new time.
		if promised := v.Task.Start; promised >= v.Earliest && max(promised-start, start-promised) <= model.SlackMs/2 {
			start = promised
		}
	}
	if start > v.Due {
		// Each leg makes up as much lost time as the rules forgive.
		start = min(v.Latest, max(v.Due, arrives-model.SlackMs))
	}
	return start
}

// Charge applies rule 2: a new stop's km is what it adds to a plan of the held stops and the new ones before it.
func (t *Timeline[K]) Charge() {
	v, w := t.Visits, t.Worker
	next := len(v) - 1 // the held stop or the destination that follows
	for i := next - 1; i > 0; i-- {
		switch at := &v[i]; {
		case at.Held:
			next = i
		case !t.hasPlace(next):
			at.AddedKm = at.Leg.Km
		default:
			out := v[next].Leg
			if next > i+1 {
				out = w.Leg(at.At, v[next].At)
			}
			at.AddedKm = payable(at.Leg.Km + out.Km - w.Leg(v[i-1].At, v[next].At).Km)
		}
	}
}

// payable is the part of a detour that is paid for. The way through a stop may be shorter than the direct one.
func payable(detourKm float64) float64 {
	if detourKm < 0 {
		return 0
	}
	return detourKm
}
