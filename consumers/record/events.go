package record

import (
	"context"
	"iter"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Events gives the events of the record's span, to be replayed on their own. They are not in time order.
// Each round's settings go to seen.
//
// If the span begins in the middle of the market's life, there are also events that stand for what it then held: each
// pending task, and each worker at the time and place at which its stops left it free. What was assigned by
// then stays settled: it is not posted again, and is taken off the tasks that depend on it.
func (r *Record) Events(ctx context.Context, seen func(*model.Settings)) iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		all := func(events []schemas.Event) bool {
			return !slices.ContainsFunc(events, func(e schemas.Event) bool { return !yield(e, nil) })
		}
		before, round, err := r.seek(ctx)
		if round == nil {
			if err != nil {
				yield(schemas.Event{}, err)
			}
			return
		}
		h := newHandover(before)
		if !all(h.standing()) {
			return
		}
		for ; round != nil; round, err = r.Next(ctx) {
			if seen(&round.Open.Settings); !all(h.usable(round)) {
				return
			}
		}
		if err != nil {
			yield(schemas.Event{}, err)
			return
		}
		all(h.freed())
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
