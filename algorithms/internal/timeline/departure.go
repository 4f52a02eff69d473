package timeline

import "github.com/muster-dispatch/muster/algorithms/model"

// Departure is where and when a worker can set off.
type Departure struct {
	Worker   *model.Worker
	At       model.Point
	Time     model.Time
	TravelKm float64     // what it may still cover
	Working  *model.Task // the task that it must first finish there, or nil
}

// SetOut gives the departure of a worker who is sent somewhere now.
func SetOut(w *model.Worker, now model.Time) Departure {
	if len(w.Stops) == 0 && w.Dest == nil {
		return Departure{Worker: w, At: w.From, Time: now, TravelKm: w.TravelKm} // most workers who are asked
	}
	return setOutUnderWay(w, now)
}

func setOutUnderWay(w *model.Worker, now model.Time) Departure {
	p := w.PositionAt(now)
	d := Departure{Worker: w, At: p.At, Time: now, TravelKm: p.TravelKm}
	if p.Working {
		d.Working = w.Stops[0]
		d.Time = d.Working.Start + d.Working.DurationMs
	}
	return d
}

// AfterPlan gives the departure of a worker who has done all the stops that it holds.
func AfterPlan(w *model.Worker) Departure {
	d := Departure{Worker: w, At: w.From, Time: w.Since, TravelKm: w.TravelKm}
	for _, t := range w.Stops {
		d.At, d.Time, d.TravelKm = t.At, t.End, d.TravelKm-w.Leg(d.At, t.At).Km
	}
	return d
}

// Ahead lists the stops that the worker holds and has not begun.
func (d *Departure) Ahead() []*model.Task {
	if d.Working != nil {
		return d.Worker.Stops[1:]
	}
	return d.Worker.Stops
}

// Obstacle is the limit that keeps a worker from a stop.
type Obstacle int

// The obstacles. Where there are several, TravelKm is named first, since it holds at whatever time.
const (
	None Obstacle = iota
	StartBy
	FinishBy
	TravelKm
)

// Direct gives the one gap of a plan with no other stop, or what is in the way.
func (d *Departure) Direct(s *Stop) (Gap, Obstacle) {
	w := d.Worker
	var out, home model.Leg
	if w.Dest != nil {
		out, home = w.Leg(s.At, *w.Dest), w.Leg(d.At, *w.Dest)
	}
	in := w.Leg(d.At, s.At)
	g := s.gap(d.Time, finishBy(w), in, out, in.Km+out.Km-home.Km)
	g.Index = 1
	switch {
	case in.Km+out.Km > d.TravelKm+spareKm:
		return g, TravelKm
	case g.Earliest > s.Latest:
		return g, StartBy
	case g.Earliest > g.Latest:
		return g, FinishBy
	}
	return g, None
}

// roundingMs is more than the rules forgive over all the legs of the worker's plan.
func (d *Departure) roundingMs() model.Time { return model.SlackMs * model.Time(1+len(d.Worker.Stops)) }

// RangeKm is a little more than the worker could get by a time, as the crow flies. It is negative if that time is past.
func (d *Departure) RangeKm(by model.Time) float64 {
	return min(d.TravelKm+model.SlackKm, d.Worker.RangeKm(by-d.Time+d.roundingMs()))
}

// Might is a quick test that is false only if no plan from this departure can hold the
// stop, whatever others it has. It asks for no leg, only for the lower bounds.
func (d *Departure) Might(s *Stop) bool {
	w := d.Worker
	// Most workers of a wide market fail this first test, which needs no square root.
	if km := d.RangeKm(s.Latest); km < 0 || d.At.Chord2(s.At) > km*km {
		return false
	}
	in, out := w.LeastLeg(d.At, s.At), model.Leg{}
	if w.Dest != nil {
		out = w.LeastLeg(s.At, *w.Dest)
	}
	g := s.gap(d.Time, finishBy(w), in, out, 0)
	return g.Earliest <= g.Latest+d.roundingMs() && in.Km+out.Km <= d.TravelKm+model.SlackKm
}
