// Package staged replays events through the real stages: it writes them to a fresh
// market's arrivals, runs a router, the matchers and a reconciler on the events'
// own clock, and reads the decisions back from assignments. They equal package replay's byte for byte.
package staged

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/matcher"
	"github.com/muster-dispatch/muster/pipeline/reconciler"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state/store"
)

const publishBatch = 4096

// Run is replay.Run on a new market of the given name, which it leaves behind. Of the options' hooks it calls only Refused.
func Run(ctx context.Context, env pipeline.Env, s store.Store, name string,
	events iter.Seq2[schemas.Event, error], o replay.Options, emit func(*schemas.Decision) error,
) (replay.Summary, error) {
	m, err := Create(ctx, env, name, o)
	if err != nil {
		return replay.Summary{}, err
	}
	if err := Publish(ctx, m, events); err != nil {
		return replay.Summary{}, err
	}
	return Dispatch(ctx, m, s, o, emit)
}

// Create makes a market whose rounds follow its events' clock.
func Create(ctx context.Context, env pipeline.Env, name string, o replay.Options) (*pipeline.Market, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if _, err := pipeline.Open(ctx, env, name); !errors.Is(err, pipeline.ErrNoMarket) {
		return nil, cmp.Or(err, fmt.Errorf("market %q exists already, and a replay needs a fresh one", name))
	}
	return pipeline.Ensure(ctx, env, name, pipeline.Spec{
		Layout:     pipeline.Layout{Grid: o.Grid(), RadiusKm: o.Settings.Defaults.RadiusKm, Retention: pipeline.DefaultRetention, Replay: true},
		Partitions: pipeline.DefaultPartitions, Settings: o.Settings,
	})
}

// Publish writes events, which must come in time order, to a market's arrivals.
func Publish(ctx context.Context, m *pipeline.Market, events iter.Seq2[schemas.Event, error]) error {
	partitions := len(m.Genesis().Cut)
	batch := make([]stream.Record, 0, publishBatch)
	for e, err := range events {
		if err != nil {
			return err
		}
		key := []byte(e.ID)
		batch = append(batch, stream.Record{Partition: stream.PartitionOf(key, partitions), Key: key, Value: e.AppendAvro(nil)})
		if len(batch) == publishBatch {
			if err := m.Log.Append(ctx, m.Topics.Arrivals, batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	if len(batch) == 0 {
		return nil
	}
	return m.Log.Append(ctx, m.Topics.Arrivals, batch)
}

// Dispatch runs the stages over all that is on the market's arrivals, until no task is pending.
func Dispatch(ctx context.Context, m *pipeline.Market, s store.Store, o replay.Options, emit func(*schemas.Decision) error) (replay.Summary, error) {
	_, end, err := pipeline.Extent(ctx, m.Log, m.Topics.Arrivals)
	if err != nil {
		return replay.Summary{}, err
	}
	c := collector{market: m.Patient(), refused: o.Refused, emit: emit}
	c.lastRound.Store(math.MaxInt64)

	running, stop := context.WithCancel(ctx)
	defer stop()
	g, running := errgroup.WithContext(running)
	g.Go(func() error { return router.Run(running, m) })
	g.Go(func() error { return matcher.Run(running, m, s) })
	g.Go(func() error {
		return reconciler.Run(running, m, reconciler.Options{Replay: reconciler.Replay{End: end, Finished: c.lastRound.Store, Strict: true}})
	})
	g.Go(func() error {
		defer stop()
		return c.run(running)
	})
	err = g.Wait()
	return c.tally.Summary(), err
}

// collector reads the totals from the ledger, and the decisions from assignments as any consumer would.
type collector struct {
	market    *pipeline.Market
	refused   func(*schemas.Event, string)
	emit      func(*schemas.Decision) error
	lastRound atomic.Int64
	tally     replay.Tally

	offset  int64
	fetched []stream.Record
}

func (c *collector) run(ctx context.Context) error {
	const wait = 50 * time.Millisecond // also how soon the end is noticed
	book := ledger.NewBook(c.market.Log, c.market.Topics.Rounds, c.market.Genesis())
	for book.Position().Round < c.lastRound.Load() {
		o, err := book.ReadOpen(ctx, wait)
		var closed *ledger.Close
		for o != nil && closed == nil && err == nil {
			closed, err = book.ReadClose(ctx, time.Second)
		}
		if closed != nil {
			err = c.add(ctx, o, closed)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *collector) add(ctx context.Context, o *ledger.Open, closed *ledger.Close) error {
	c.tally.Add(&o.Opening, &closed.Result)
	for i := 0; c.refused != nil && i < len(o.Refused); i++ {
		c.refused(&o.Refused[i].Event, o.Refused[i].Detail)
	}
	for seq := 0; seq < len(closed.Decisions); {
		d, err := c.nextDecision(ctx)
		if err != nil {
			return err
		}
		if d.Round != o.Round || d.Seq != seq {
			continue // a repeat
		}
		if err := c.emit(&d); err != nil {
			return err
		}
		seq++
	}
	return nil
}

func (c *collector) nextDecision(ctx context.Context) (d schemas.Decision, err error) {
	for len(c.fetched) == 0 {
		if c.fetched, c.offset, err = c.market.Log.Fetch(ctx, c.market.Topics.Assignments, 0, c.offset, time.Second); err != nil {
			return d, err
		}
	}
	record := c.fetched[0]
	c.fetched = c.fetched[1:]
	d, _, err = outbound.Decode(record.Value, record.Header(outbound.SchemaHeader))
	return d, err
}
