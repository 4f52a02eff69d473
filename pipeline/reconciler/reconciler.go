// Package reconciler is the stage that decides. One is at work in a market at a time. It
// opens each round in the ledger, merges the shards' proposals, checks the result
// against the rules, and closes the round; beside that it publishes the ledger's decisions.
//
// It holds the whole market, so it trusts no matcher. It changes that state before it knows
// that its entry won; if another's did, it throws the state away and reads the ledger again.
package reconciler

import (
	"context"
	"errors"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/internal/feed"
	"github.com/muster-dispatch/muster/pipeline/internal/parts"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/state"
)

const finishTime = 3 * time.Second

// Options configures a reconciler. The zero Options suit a live market.
type Options struct {
	// Replay is for a market whose rounds follow its events' clock, and is ignored in any other.
	Replay Replay
	// CheckpointAfter is the least work, in events, between checkpoints; 0 is the default.
	CheckpointAfter int
}

// Replay drives a market from arrivals that are all written, each partition in time order.
type Replay struct {
	End ledger.Cut
	// Finished is called with the last round's number once no task is pending. The reconciler goes on publishing.
	Finished func(rounds int64)
	// Strict makes it an error when an algorithm refuses a round or breaks a rule.
	Strict bool
}

// Run stands for election, and reconciles whenever it is chosen, until the context ends.
func Run(ctx context.Context, m *pipeline.Market, o Options) error {
	m = m.Patient()
	group := stream.Group(m.Name, string(telemetry.Reconciler))
	// Only the first partition is shared out, or a topic with several would elect as many reconcilers.
	return m.Log.Share(ctx, group, m.Topics.Rounds, 1, func(ctx context.Context, claim stream.Claim) error {
		m.Telemetry.Lag(telemetry.Reconciler, 0, 0) // shows that the market has a reconciler
		defer m.Telemetry.Released(telemetry.Reconciler, 0)
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		published := make(chan struct{})
		m.Clock.Go(func() {
			stop(publish(ctx, m, group, claim))
			close(published)
		})
		stop(reconcile(ctx, m, o))
		m.Clock.Wait(published)
		return context.Cause(ctx)
	})
}

func reconcile(ctx context.Context, m *pipeline.Market, o Options) error {
	for {
		r := &reconciler{market: m, options: o, watch: m.WatchSettings()}
		err := r.run(ctx)
		if !errors.Is(err, ledger.ErrLost) {
			return err
		}
		m.Telemetry.Restarted(telemetry.Reconciler, err)
		// Give way, so that two who both believe themselves chosen do not undo each other for ever.
		if err := m.Clock.Sleep(ctx, time.Second); err != nil {
			return err
		}
	}
}

type reconciler struct {
	market  *pipeline.Market
	options Options

	whole     *state.Market
	book      *ledger.Book
	feed      *feed.Feed
	events    feed.Events
	proposals *parts.Reader

	watch       *pipeline.SettingsWatch
	watchedAt   time.Time
	settings    model.Settings // for the next round
	checkpoints checkpointer
}

func (r *reconciler) run(ctx context.Context) error {
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	r.market.Telemetry.Logger().InfoContext(ctx, "reconciling", "round", r.whole.Round(), "checkpoint", r.checkpoints.last.Round)
	schedule := r.nextLive
	if r.market.Layout.Replay {
		schedule = r.nextReplayed
	}
	// A round that has begun gets a moment to end, so that a stop can leave a checkpoint.
	finishing, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	clock := r.market.Clock
	clock.Go(func() {
		clock.Wait(ctx.Done())
		_ = clock.Sleep(finishing, finishTime)
		giveUp()
	})
	for {
		now, cut, err := schedule(ctx)
		if err != nil {
			r.checkpoints.parting(ctx, r.whole, r.book.Position())
			return err
		}
		if err := r.hold(finishing, now, cut); err != nil {
			if ctx.Err() != nil {
				r.market.Telemetry.Logger().WarnContext(ctx, "stopped within a round, so with no checkpoint; the next reconciler will finish it")
			}
			return err
		}
		if err := r.checkpoints.ifDue(finishing, r.whole, r.book.Position()); err != nil {
			return err
		}
	}
}

// catchUp rebuilds the whole market from the latest checkpoint and the ledger after it, and closes a round that was left open.
func (r *reconciler) catchUp(ctx context.Context) error {
	m := r.market
	checkpoint, err := m.LatestCheckpoint(ctx)
	if err != nil {
		return err
	}
	r.checkpoints = checkpointer{market: m, last: checkpoint, least: r.options.CheckpointAfter, started: m.Clock.Now()}
	if r.whole, err = m.Load(ctx, checkpoint, state.Whole); err != nil {
		return err
	}
	if r.feed, err = feed.New(ctx, m, feed.ForWhole, m.Layout.WholePartition(), checkpoint.Position); err != nil {
		return err
	}
	r.book = ledger.NewBook(m.Log, m.Topics.Rounds, checkpoint.Position)
	for {
		o, err := r.book.ReadOpen(ctx, 0)
		if err != nil {
			return err
		}
		if o == nil {
			break
		}
		if err := r.redo(ctx, o); err != nil {
			return err
		}
	}
	_, end, err := m.Log.Bounds(ctx, m.Topics.Proposals, 0)
	r.proposals = parts.NewReader(m.Log, m.Topics.Proposals, end)
	return err
}

func (r *reconciler) redo(ctx context.Context, o *ledger.Open) error {
	if err := r.feed.TakeLogged(ctx, o, &r.events); err != nil {
		return err
	}
	opening, err := history.Begin(r.whole, o, r.events.Arrivals, r.events.Reports...)
	if err != nil {
		return err
	}
	r.checkpoints.count(o)
	c, err := r.book.ReadClose(ctx, 0)
	if err != nil {
		return err
	}
	if c != nil {
		return r.whole.Apply(&c.Outcome)
	}
	o.Opening = opening
	r.proposals = parts.NewReader(r.market.Log, r.market.Topics.Proposals, o.ProposalsFrom)
	return r.close(ctx, o, r.market.Telemetry.StartRound(telemetry.Reconciler, o.Round))
}
