package model

// This file is the one home of travel: no other code works out how far a trip is or how long it takes.

// Leg is one trip from a place to another.
type Leg struct {
	Km float64
	Ms Time
}

// Network is the ways along which workers travel. A nil Network is straight
// lines, at each worker's own speed.
//
// A way back may differ from the way there, and a way through a third place may
// be shorter or quicker than the direct one. All that algorithms may assume is that
// no leg is shorter than the straight line, and that nobody exceeds TopSpeedKmh.
//
// A Network never changes, is safe for concurrent use, and can be compared with ==.
type Network interface {
	// Leg gives the worker's trip from one place to another. A trip to the same place is the zero Leg.
	Leg(w *Worker, from, to Point) Leg
	// Along gives where the worker is some time after setting off on that trip, and the distance that it has covered.
	// It stops at the end. The leg from that point on should be the rest of the trip, or the worker will seem to be late.
	Along(w *Worker, from, to Point, ms Time) (at Point, km float64)
	// TopSpeedKmh is a speed at which the worker never gets further from its start, as the crow flies.
	TopSpeedKmh(w *Worker) float64
}

const msPerHour = 3_600_000

// longestTripMs is beyond every time that an event can name, yet many such trips can be added up.
const longestTripMs = 1 << 50

func straightLeg(km, speedKmh float64) Leg {
	return Leg{km, Time(min(longestTripMs, km*msPerHour/speedKmh+0.5))}
}

// Leg gives the worker's trip from one place to another.
func (w *Worker) Leg(from, to Point) Leg {
	if w.Network != nil {
		return w.Network.Leg(w, from, to)
	}
	return straightLeg(from.Km(to), w.SpeedKmh)
}

// LeastLeg is a cheap lower bound: no way between two places is shorter or quicker,
// in either direction or through any others, but for the rounding of each leg to the millisecond.
func (w *Worker) LeastLeg(from, to Point) Leg { return straightLeg(from.Km(to), w.topSpeedKmh()) }

// RangeKm is the furthest that the worker could get in a time, as the crow flies. It is for asking a spatial index.
func (w *Worker) RangeKm(ms Time) float64 { return float64(ms) * w.topSpeedKmh() / msPerHour }

func (w *Worker) topSpeedKmh() float64 {
	if w.Network != nil {
		return w.Network.TopSpeedKmh(w)
	}
	return w.SpeedKmh
}

// Position is where a worker is at one instant.
type Position struct {
	At       Point
	TravelKm float64 // the distance that it may still cover
	Working  bool    // its first stop has started
}

// PositionAt follows the worker from Since to now. Its first stop must not have ended before now.
func (w *Worker) PositionAt(now Time) Position {
	goal := w.Dest
	if len(w.Stops) > 0 {
		goal = &w.Stops[0].At
		if w.Stops[0].Start <= now {
			return Position{*goal, w.TravelKm - w.Leg(w.From, *goal).Km, true}
		}
	}
	if goal == nil || now <= w.Since {
		return Position{w.From, w.TravelKm, false}
	}
	if w.Network != nil {
		at, km := w.Network.Along(w, w.From, *goal, now-w.Since)
		return Position{at, w.TravelKm - km, false}
	}
	at := w.From.Toward(*goal, w.RangeKm(now-w.Since))
	return Position{at, w.TravelKm - w.From.Km(at), false}
}

// TravelMs is the time that the worker takes to cover km in a straight line.
//
// Deprecated: It knows nothing of the worker's Network. Use Leg.
func (w *Worker) TravelMs(km float64) Time { return straightLeg(km, w.SpeedKmh).Ms }

// HomeKm is the distance from a point to the worker's destination, or 0 if it has none.
//
// Deprecated: Use Leg, which gives the time as well.
func (w *Worker) HomeKm(from Point) float64 {
	if w.Dest == nil {
		return 0
	}
	return w.Leg(from, *w.Dest).Km
}
