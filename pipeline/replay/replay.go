// Package replay runs events through a market on their own clock, in one process
// and with no servers. Its memory follows the live state, not the length of the input.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Options configures a replay.
type Options struct {
	Settings model.Settings
	Shards   int     // 0 is 1
	CellKm   float64 // 0 is grid.DefaultCellKm

	// Begun, if set, sees the whole market in each round, before anything is assigned.
	Begun func(*model.Round)
	// Closed, if set, sees each round's result and the whole market after it.
	Closed func(*round.Result, *model.Round)
	// Refused, if set, hears of each event that the market could not use.
	Refused func(e *schemas.Event, why string)
}

// Grid is the grid that the options describe.
func (o *Options) Grid() grid.Grid {
	return grid.Grid{Shards: cmp.Or(o.Shards, 1), CellKm: cmp.Or(o.CellKm, grid.DefaultCellKm)}
}

// Validate checks the settings, the algorithm's name and the grid.
func (o *Options) Validate() error {
	_, err := algorithms.Find(o.Settings.Algorithm)
	return errors.Join(err, o.Settings.Validate(), o.Grid().Validate())
}

// Run replays valid events, which must come in time order, and goes on after the last
// until no task is pending. It passes each decision to emit. If the algorithm
// refuses a round, the error is a round.RefusedError.
func Run(ctx context.Context, events iter.Seq2[schemas.Event, error], o Options, emit func(*schemas.Decision) error) (Summary, error) {
	if err := o.Validate(); err != nil {
		return Summary{}, err
	}
	r := run{Options: o, ctx: ctx, emit: emit, market: state.New(o.Grid(), state.Whole), batchAt: model.Never}
	var err error
	if r.shards, err = round.ShardsOf(r.market); err != nil {
		return Summary{}, err
	}
	for e, err := range events {
		if err == nil {
			err = r.add(&e)
		}
		if err != nil {
			return r.tally.Summary(), err
		}
	}
	err = r.roundsBefore(model.Never)
	return r.tally.Summary(), err
}

type run struct {
	Options
	ctx    context.Context //nolint:containedctx // a run lives for one call
	emit   func(*schemas.Decision) error
	market *state.Market
	shards *round.Shards
	tally  Tally

	batch   []state.Arrival // the events of the next round
	batchAt model.Time      // its time, while the batch is not empty
	read    state.Source
	avro    []byte
}

func (r *run) add(e *schemas.Event) error {
	if e.Time <= r.market.Now() {
		return fmt.Errorf("%s %q at %v is out of time order", e.Type, e.ID, e.Time)
	}
	if len(r.batch) == 0 || e.Time > r.batchAt {
		if err := r.roundsBefore(e.Time); err != nil {
			return err
		}
		r.batchAt = round.Next(r.market, &r.Settings, e.Time)
	}
	r.avro = e.AppendAvro(r.avro[:0])
	r.batch = append(r.batch, state.Arrival{Event: *e, Source: r.read, Digest: state.Digest(r.avro)})
	r.read++
	return nil
}

// roundsBefore holds the batch's round, and every other that falls before the next event.
func (r *run) roundsBefore(nextEvent model.Time) error {
	for {
		at := r.batchAt
		if len(r.batch) == 0 {
			at = round.Next(r.market, &r.Settings, nextEvent)
		}
		if at >= nextEvent {
			return nil
		}
		if err := r.hold(at); err != nil {
			return err
		}
	}
}

func (r *run) hold(now model.Time) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	r.shards.Route(r.batch, &r.Settings)
	opening := r.market.Begin(now, &r.Settings, r.batch)
	clear(r.batch)
	r.batch = r.batch[:0]
	if r.Refused != nil {
		for i := range opening.Refused {
			r.Refused(&opening.Refused[i].Event, opening.Refused[i].Detail)
		}
	}
	if r.Begun != nil {
		r.Begun(r.market.Problem())
	}

	began := time.Now()
	proposals := r.shards.Propose(&r.Settings, &opening)
	r.tally.sum.Solving += time.Since(began)

	result, err := round.Close(r.market, &opening, proposals)
	if err == nil {
		err = cmp.Or(result.Fault, r.shards.Apply(&result.Outcome))
	}
	if err != nil {
		return fmt.Errorf("round %d at %v: %w", r.market.Round(), now, err)
	}
	r.tally.Add(&opening, result)
	if r.Closed != nil {
		r.Closed(result, r.market.Problem())
	}
	for i := range result.Decisions {
		if err := r.emit(&result.Decisions[i]); err != nil {
			return err
		}
	}
	return nil
}
