package record

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/internal/terms"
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
	for w := range m.Available() {
		free := terms.After(*w, model.Never)
		if at := max(m.Now(), free.Since); at <= w.LeavesAt {
			events = append(events, terms.OfWorker(w, free.PositionAt(at), at))
		}
	}
	slices.SortFunc(events, func(a, b schemas.Event) int { return strings.Compare(a.ID, b.ID) })
	for _, t := range m.Problem().Tasks() {
		events = append(events, withoutMet(terms.OfTask(t, m.Now()), m))
		for _, worker := range t.Declined {
			events = append(events, schemas.Event{Type: schemas.TaskDeclined, ID: t.ID, Time: m.Now(), DeclinedBy: worker})
		}
	}
	for _, e := range m.Ahead() {
		events = append(events, withoutMet(e, m))
	}
	return events
}
