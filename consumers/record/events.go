package record

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Events gives the events of the record's span, to be replayed on their own. They are not in time order.
//
// If the span begins in the middle of the market's life, events that stand for what it then held come first:
// each pending task, and each worker at the time and place at which its stops left it free. A prerequisite
// that was assigned by then is taken off the tasks that name it. Each round's settings go to seen.
func (r *Record) Events(ctx context.Context, seen func(*model.Settings)) iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		before, round, err := r.seek(ctx)
		if err == nil && round != nil {
			for _, e := range standing(before) {
				if !yield(e, nil) {
					return
				}
			}
		}
		for ; round != nil; round, err = r.Next(ctx) {
			seen(&round.Open.Settings)
			for _, e := range usable(round) {
				if !yield(withoutMet(e, before), nil) {
					return
				}
			}
		}
		if err != nil {
			yield(schemas.Event{}, err)
		}
	}
}

// seek gives the market just before the span, and the span's first round.
func (r *Record) seek(ctx context.Context) (*state.Market, *history.Round, error) {
	market, err := r.Load(ctx)
	for err == nil {
		var round *history.Round
		if round, err = r.Next(ctx); round == nil || r.Span.Has(round.Open.Time) {
			return market, round, err
		}
		err = round.Apply(market)
	}
	return nil, nil, err
}

func usable(round *history.Round) (events []schemas.Event) {
	refused := map[state.Source]bool{}
	for i := range round.Open.Refused {
		refused[round.Open.Refused[i].Source] = true
	}
	for i := range round.Arrivals {
		if a := &round.Arrivals[i]; !refused[a.Source] {
			events = append(events, a.Event)
		}
	}
	return events
}

func withoutMet(e schemas.Event, before *state.Market) schemas.Event {
	if e.Task != nil && len(e.Task.DependsOn) > 0 {
		board := before.Problem()
		e.Task = new(*e.Task)
		e.Task.DependsOn = slices.DeleteFunc(slices.Clone(e.Task.DependsOn), func(id string) bool {
			_, _, assigned := board.Assigned(id)
			return assigned
		})
	}
	return e
}

// standing gives events that put a market's workers and pending tasks into an empty one, at the time of its last round.
func standing(m *state.Market) (events []schemas.Event) {
	at := m.Now()
	for w := range m.Available() {
		if e := workerEvent(w, at); e.Time <= w.LeavesAt {
			events = append(events, e)
		}
	}
	for _, t := range m.Problem().Tasks() {
		events = append(events, withoutMet(taskEvent(t, at), m))
	}
	return append(events, m.Ahead()...)
}

func bound(t model.Time) schemas.Opt[schemas.Time] {
	if t == model.Never || t == model.Always {
		return schemas.Opt[schemas.Time]{}
	}
	return schemas.Some(t)
}

func workerEvent(w *model.Worker, at model.Time) schemas.Event {
	free := w.PositionAt(at)
	for _, stop := range w.Stops {
		free.At, free.TravelKm, at = stop.At, free.TravelKm-free.At.Km(stop.At), stop.End
	}
	terms := &schemas.Worker{
		Place: free.At.Place(), CostPerKm: schemas.Some(w.CostPerKm), SpeedKmh: schemas.Some(w.SpeedKmh), RadiusKm: schemas.Some(w.RadiusKm),
		LeavesAt: bound(w.LeavesAt), FinishBy: bound(w.FinishBy), MaxTasks: schemas.Some(w.MaxTasks), Preferences: w.Preferences, Meta: w.Meta,
	}
	if !math.IsInf(free.TravelKm, 1) {
		terms.TravelKm = schemas.Some(max(0, free.TravelKm))
	}
	if w.Dest != nil {
		terms.Dest = w.Dest.Place()
	}
	for _, a := range w.Skills {
		if terms.Skills = append(terms.Skills, a.Skill.Value()); a.Fee > 0 {
			terms.Fees = append(terms.Fees, schemas.Pair[schemas.Money]{Key: a.Skill.Value(), Value: a.Fee})
		}
	}
	return schemas.Event{Type: schemas.WorkerEvent, ID: w.ID, Time: at, Worker: terms}
}

func taskEvent(t *model.Task, at model.Time) schemas.Event {
	terms := &schemas.Task{
		Place: t.Place, Budget: schemas.Some(t.Budget), ExpiresAt: bound(t.ExpiresAt), StartAfter: bound(min(t.StartAfter, t.StartBy)), StartBy: bound(t.StartBy),
		DurationS: schemas.Some(float64(t.DurationMs) / 1000), MaxCrew: schemas.Some(t.MaxCrew), DependsOn: t.DependsOn, Category: t.Category, Meta: t.Meta,
	}
	for _, need := range t.Needs {
		terms.Skills = append(terms.Skills, need.Label)
	}
	return schemas.Event{Type: schemas.TaskEvent, ID: t.ID, Time: at, Task: terms}
}
