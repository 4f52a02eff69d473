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
	travelKm float64    // left to cover
	told     model.Time // the first round that could send it
	setsOff  model.Time
}

// met is the first round that knew both the worker and the task.
func (q *inquiry) met(w *model.Worker) model.Time {
	if w.Reported <= q.life.From {
		return q.life.From
	}
	return q.nextRound(w.Reported)
}

// wasBusy reports whether the worker has held a stop since it met the task.
func (q *inquiry) wasBusy(w *model.Worker) bool { return len(w.Stops) > 0 || w.Since > q.met(w) }

// judge gives the trip that a worker could have made had it held no other task, and the one that it could as it was.
func (q *inquiry) judge(w *model.Worker) (able, free trip) {
	met := q.met(w)
	then := w.PositionAt(met)
	able = q.try(w, departure{then.At, then.TravelKm, met, met})
	if !q.wasBusy(w) {
		return able, able
	}
	if w.Since > met && w.From != w.Origin {
		// Its work has moved it since, from somewhere nearer to its last report.
		able = better(able, q.try(w, departure{w.Origin, w.TravelKm + w.Origin.Km(w.From), met, met}))
	}
	free = q.afterStops(w, met)
	return better(able, free), free
}

func (q *inquiry) afterStops(w *model.Worker, met model.Time) trip {
	if len(w.Stops) >= w.MaxTasks {
		return trip{obstacle: occupied}
	}
	told := max(met, q.nextRound(w.Since))
	if len(w.Stops) == 0 {
		then := w.PositionAt(told)
		return q.try(w, departure{then.At, then.TravelKm, told, told})
	}
	from := departure{w.From, w.TravelKm, told, told}
	for _, stop := range w.Stops {
		from.travelKm -= from.at.Km(stop.At)
		from.at, from.setsOff = stop.At, max(told, stop.End)
	}
	return q.try(w, from)
}

func (q *inquiry) try(w *model.Worker, from departure) trip {
	t := q.task
	present := cover.Span{From: from.told, To: min(q.life.To, w.LeavesAt)}
	if present.Empty() {
		return trip{obstacle: absent}
	}
	inKm, outKm := from.at.Km(t.At), w.HomeKm(t.At)
	inMs := w.TravelMs(inKm)
	start := cover.Span{From: max(q.earliest, from.setsOff+inMs), To: min(t.StartBy, w.FinishBy-w.TravelMs(outKm)-t.DurationMs)}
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
