package diagnose

import (
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// obstacle is what kept a worker from a task.
type obstacle int

const (
	none obstacle = iota
	absent
	startBy
	finishBy
	travelKm
	occupied
	obstacles
)

var obstacleText = [obstacles]string{
	absent:   "had gone, or had yet to come, when rounds were held",
	startBy:  "could not arrive by start_by",
	finishBy: "could not be done by finish_by",
	travelKm: "had too little travel_km left",
	occupied: "had other tasks",
}

// trip is a worker's going to the task, or what prevents it.
type trip struct {
	cover.Candidate
	obstacle obstacle
}

// departure is a place and time from which a worker might go to the task.
type departure struct {
	at       model.Point
	travelKm float64 // left to cover
	readyAt  model.Time
}

// met is the first round that knew both the worker and the task.
func (q *inquiry) met(w *model.Worker) model.Time {
	if w.Joined <= q.life.From {
		return q.life.From
	}
	return q.nextRound(w.Joined)
}

// wasBusy reports whether the worker has held a stop since it met the task.
func (q *inquiry) wasBusy(w *model.Worker) bool { return len(w.Stops) > 0 || w.IdleSince > q.met(w) }

// tooFar reports, with no square root, that a worker who was present could not
// have arrived by start_by from anywhere that it may have been. In a wide market most are.
func (q *inquiry) tooFar(w *model.Worker) bool {
	t, met := q.task, q.met(w)
	if t.StartBy == model.Never || met > min(q.life.To, w.LeavesAt) {
		return false
	}
	km := rangeKm(w, t.StartBy-min(met, w.Since))
	return min(w.From.Chord2(t.At), w.Origin.Chord2(t.At)) > km*km
}

// rangeKm is a little more than a worker covers in a time.
func rangeKm(w *model.Worker, ms model.Time) float64 {
	return max(0, float64(ms)+float64(model.SlackMs)) * w.SpeedKmh * (1 / 3_599_000.0)
}

// asItWas is the trip on which some round could have sent a worker, after the stops that it had.
func (q *inquiry) asItWas(w *model.Worker, rounds cover.Span) trip {
	if len(w.Stops) >= w.MaxTasks {
		return trip{obstacle: occupied}
	}
	if q.tooFar(w) {
		return trip{obstacle: startBy}
	}
	if w.IdleSince > rounds.From {
		rounds.From = q.nextRound(w.IdleSince)
	}
	if len(w.Stops) == 0 {
		then := w.PositionAt(rounds.From)
		return q.try(w, departure{then.At, then.TravelKm, rounds.From}, rounds)
	}
	return q.try(w, afterStops(w), rounds)
}

// afterStops is where and when a worker's plan leaves it.
func afterStops(w *model.Worker) departure {
	from := departure{at: w.From, travelKm: w.TravelKm}
	for _, stop := range w.Stops {
		from = departure{stop.At, from.travelKm - from.at.Km(stop.At), stop.End}
	}
	return from
}

// hadItBeenFree is the trip that a worker could have made had it held no other task.
func (q *inquiry) hadItBeenFree(w *model.Worker, rounds cover.Span) trip {
	if !q.wasBusy(w) {
		return q.asItWas(w, rounds)
	}
	if q.tooFar(w) {
		return trip{obstacle: startBy}
	}
	return better(q.instead(w, rounds), q.asItWas(w, rounds))
}

// instead is the trip that a busy worker could have made from where it met the task.
func (q *inquiry) instead(w *model.Worker, rounds cover.Span) trip {
	met := q.met(w)
	rounds.From = max(rounds.From, met)
	then := w.PositionAt(met)
	best := q.try(w, departure{then.At, then.TravelKm, met}, rounds)
	if w.Since > met && w.From != w.Origin {
		// Its work has moved it since, from somewhere nearer to its last report.
		best = better(best, q.try(w, departure{w.Origin, w.TravelKm + w.Origin.Km(w.From), met}, rounds))
	}
	return best
}

// try sends a worker in the first of some rounds.
func (q *inquiry) try(w *model.Worker, from departure, rounds cover.Span) trip {
	t := q.task
	present := cover.Span{From: rounds.From, To: min(rounds.To, w.LeavesAt)}
	if present.Empty() {
		return trip{obstacle: absent}
	}
	inKm, outKm := from.at.Km(t.At), w.HomeKm(t.At)
	inMs := w.TravelMs(inKm)
	start := cover.Span{From: max(q.earliest, max(from.readyAt, rounds.From)+inMs), To: min(t.StartBy, w.FinishBy-w.TravelMs(outKm)-t.DurationMs)}
	switch {
	case start.From > t.StartBy:
		return trip{obstacle: startBy}
	case start.Empty():
		return trip{obstacle: finishBy}
	case inKm+outKm > from.travelKm+model.SlackKm:
		return trip{obstacle: travelKm}
	}
	present.To = min(present.To, start.To-inMs)
	cost := w.TravelPay(max(0, inKm+outKm-w.HomeKm(from.at)))
	return trip{Candidate: cover.Candidate{Worker: w, Cost: cost, Start: start, Present: present}}
}

// better joins two guesses at one worker's trip, giving it the benefit of the doubt.
func better(a, b trip) trip {
	switch {
	case b.obstacle != none:
		return a
	case a.obstacle != none:
		return b
	}
	hull := func(x, y cover.Span) cover.Span { return cover.Span{From: min(x.From, y.From), To: max(x.To, y.To)} }
	a.Cost, a.Start, a.Present = min(a.Cost, b.Cost), hull(a.Start, b.Start), hull(a.Present, b.Present)
	return a
}
