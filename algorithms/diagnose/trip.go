package diagnose

import (
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// obstacle is what kept a worker from a task: one of its limits, or its other tasks.
type obstacle = timeline.Obstacle

const (
	// absent is for the rounds asked about. A worker who was never on shift is not looked at, so
	// over the task's whole life it means that no round knew the worker as it is now.
	absent = timeline.TravelKm + 1 + iota
	occupied
	obstacles
)

var obstacleText = [obstacles]string{
	timeline.StartBy:  "could not arrive by start_by",
	timeline.FinishBy: "could not be done by finish_by",
	timeline.TravelKm: "had too little travel_km left",
	absent:            "came into reach, or changed its terms, too late",
	occupied:          "had other tasks",
}

// trip is a worker's going to the task, or what prevents it.
type trip struct {
	cover.Candidate
	firstRound model.Time // that could have sent it
	obstacle   obstacle
}

// shiftEnd is the last instant at which a round could give a worker a task.
func shiftEnd(w *model.Worker) model.Time {
	if w.Left {
		return w.LeavesAt - 1
	}
	return w.LeavesAt
}

// met is the first round that knew both the worker and the task.
func (q *inquiry) met(w *model.Worker) model.Time { return q.roundFrom(w.Joined, q.life) }

// onShift reports whether some round found the worker available and the task waiting.
func (q *inquiry) onShift(w *model.Worker) bool { return q.met(w) <= min(q.life.To, shiftEnd(w)) }

// wasBusy reports whether the worker has held a stop since it met the task.
func (q *inquiry) wasBusy(w *model.Worker) bool { return len(w.Stops) > 0 || w.IdleSince > q.met(w) }

// hasMoved reports whether the worker has reported a new place or new terms since it met the task.
func (q *inquiry) hasMoved(w *model.Worker) bool { return w.PlacedAt > q.met(w) }

// known leaves out of some rounds those before the worker came to where it last reported, unless the inquiry is guessing.
func (q *inquiry) known(w *model.Worker, rounds cover.Span) cover.Span {
	if !q.guessing {
		rounds.From = q.roundFrom(min(w.PlacedAt, q.life.To), rounds)
	}
	return rounds
}

// asItWas is the trip on which some round could have sent a worker, after the stops that it had.
func (q *inquiry) asItWas(w *model.Worker, rounds cover.Span) trip {
	if len(w.Stops) >= w.MaxTasks {
		return trip{obstacle: occupied}
	}
	rounds = q.known(w, rounds)
	if rounds.From = q.roundFrom(w.IdleSince, rounds); len(w.Stops) == 0 {
		return q.try(timeline.SetOut(w, rounds.From), rounds)
	}
	after := q.try(timeline.AfterPlan(w), rounds)
	if after.obstacle == timeline.None && q.plan.Resume(timeline.SetOut(w, q.round.Now)) {
		return trip{obstacle: occupied} // a worker who is behind its plan is given no more
	}
	return after
}

// hadItBeenFree is the trip that a worker could have made had it held no other task.
func (q *inquiry) hadItBeenFree(w *model.Worker, rounds cover.Span) trip {
	if !q.wasBusy(w) {
		return q.asItWas(w, rounds)
	}
	return better(q.instead(w, rounds), q.asItWas(w, rounds))
}

// instead is the trip that a busy worker could have made from where it met the task.
func (q *inquiry) instead(w *model.Worker, rounds cover.Span) trip {
	met := q.met(w)
	rounds = q.known(w, rounds)
	rounds.From = max(rounds.From, met)
	then := w.PositionAt(met)
	best := q.try(timeline.Departure{Worker: w, At: then.At, Time: met, TravelKm: then.TravelKm}, rounds)
	if w.Since > met && w.From != w.Origin {
		// Its work has moved it since, from somewhere nearer to its last report.
		travelKm := w.TravelKm + w.Leg(w.Origin, w.From).Km
		best = better(best, q.try(timeline.Departure{Worker: w, At: w.Origin, Time: met, TravelKm: travelKm}, rounds))
	}
	return best
}

// try sends a worker in the first of some rounds.
func (q *inquiry) try(from timeline.Departure, rounds cover.Span) trip {
	w := from.Worker
	if rounds.From > min(rounds.To, shiftEnd(w)) {
		return trip{obstacle: absent}
	}
	from.Time = max(from.Time, rounds.From)
	g, obstacle := from.Direct(&q.stop)
	return trip{cover.Candidate{Worker: w, Cost: w.TravelPay(g.Km), Start: cover.Span{From: g.Earliest, To: g.Latest}}, rounds.From, obstacle}
}

// better joins two guesses at one worker's trip, giving it the benefit of the doubt.
func better(a, b trip) trip {
	switch {
	case b.obstacle == timeline.None && a.obstacle != timeline.None, a.obstacle == timeline.TravelKm && b.obstacle < timeline.TravelKm:
		return b
	case a.obstacle == timeline.None && b.obstacle == timeline.None:
		a.Cost, a.firstRound = min(a.Cost, b.Cost), min(a.firstRound, b.firstRound)
		a.Start = cover.Span{From: min(a.Start.From, b.Start.From), To: max(a.Start.To, b.Start.To)}
	}
	return a
}
