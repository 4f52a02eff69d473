// Package terms turns what a market holds back into events, with every default filled in.
// The events share their slices with the market.
package terms

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// OfTask gives the event that would post a task at a time.
func OfTask(t *model.Task, at model.Time) schemas.Event {
	terms := &schemas.Task{
		Place: t.Place, Budget: schemas.Some(t.Budget), ExpiresAt: bound(t.ExpiresAt),
		StartAfter: bound(min(t.StartAfter, t.StartBy)), StartBy: bound(t.StartBy),
		DurationS: schemas.Some(float64(t.DurationMs) / 1000), MaxCrew: schemas.Some(t.MaxCrew),
		DependsOn: t.DependsOn, Category: t.Category, Meta: t.Meta,
	}
	for _, need := range t.Needs {
		terms.Skills = append(terms.Skills, need.Label)
	}
	return schemas.Event{Type: schemas.TaskEvent, ID: t.ID, Time: at, Task: terms}
}

// OfWorker gives the event by which a worker would report from a position at a time.
func OfWorker(w *model.Worker, from model.Position, at model.Time) schemas.Event {
	terms := &schemas.Worker{
		Place: Place(from.At), CostPerKm: schemas.Some(w.CostPerKm), SpeedKmh: schemas.Some(w.SpeedKmh), RadiusKm: schemas.Some(w.RadiusKm),
		LeavesAt: bound(w.LeavesAt), FinishBy: bound(w.FinishBy), MaxTasks: schemas.Some(w.MaxTasks), Preferences: w.Preferences, Meta: w.Meta,
	}
	if !math.IsInf(from.TravelKm, 1) {
		terms.TravelKm = schemas.Some(max(0, from.TravelKm))
	}
	if w.Dest != nil {
		terms.Dest = Place(*w.Dest)
	}
	for _, a := range w.Skills {
		if terms.Skills = append(terms.Skills, a.Skill.Value()); a.Fee > 0 {
			terms.Fees = append(terms.Fees, schemas.Pair[schemas.Money]{Key: a.Skill.Value(), Value: a.Fee})
		}
	}
	return schemas.Event{Type: schemas.WorkerEvent, ID: w.ID, Time: at, Worker: terms}
}

// Place gives a point's place to nine decimals, which hides the noise of converting it there and back.
func Place(p model.Point) schemas.Place {
	place := p.Place()
	place.X, place.Y = math.Round(place.X*1e9)/1e9, math.Round(place.Y*1e9)/1e9
	return place
}

// After gives a copy of a worker who has done the stops that end by a time.
func After(w model.Worker, at model.Time) *model.Worker {
	for ; len(w.Stops) > 0 && w.Stops[0].End <= at; w.Stops = w.Stops[1:] {
		stop := w.Stops[0]
		w.From, w.Since, w.TravelKm = stop.At, max(w.Since, stop.End), w.TravelKm-w.Leg(w.From, stop.At).Km
	}
	return &w
}

func bound(t model.Time) schemas.Opt[schemas.Time] {
	if t == model.Never || t == model.Always {
		return schemas.Opt[schemas.Time]{}
	}
	return schemas.Some(t)
}
