package reconciler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/internal/parts"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
)

// stalledAfter is how long a round waits for a shard before the log says so.
const stalledAfter = 30 * time.Second

// hold runs one round.
func (r *reconciler) hold(ctx context.Context, now model.Time, cut ledger.Cut) error {
	tel := r.market.Telemetry
	trace := tel.StartRound(telemetry.Reconciler, r.whole.Round()+1)
	trace.Phase(telemetry.Apply)
	if err := r.feed.Take(ctx, cut, nil, &r.events); err != nil {
		return err
	}
	for _, t := range r.events.Traces {
		trace.Link(&t.Event, t.Traceparent)
	}
	o := &ledger.Open{
		Time: now, Settings: r.settings, Cut: cut, Gaps: r.events.Gaps,
		Checkpoint: r.checkpoints.hashAfter(r.whole.Round()), ProposalsFrom: r.proposals.Offset(),
	}
	var hashing sync.WaitGroup
	hashing.Go(func() { o.Events = r.events.Hash() })
	o.Opening = r.whole.Begin(now, &r.settings, r.events.Arrivals, r.events.Reports...)
	hashing.Wait()
	r.events.Release()

	trace.Phase(telemetry.Log)
	if err := r.book.WriteOpen(ctx, o); err != nil {
		return err
	}
	r.checkpoints.count(o)
	tel.Events(telemetry.Reconciler, o.Counts.Events)
	tel.Lag(telemetry.Reconciler, 0, int64(r.feed.Queued()))
	for i := range o.Refused {
		tel.Rejected(telemetry.Reconciler, o.Refused[i].Code, 1)
	}
	return r.close(ctx, o, trace)
}

func (r *reconciler) close(ctx context.Context, o *ledger.Open, trace *telemetry.Round) error {
	trace.Phase(telemetry.Wait)
	if err := r.feed.ReadAhead(ctx); err != nil {
		return err
	}
	proposals, err := r.gather(ctx, o.Round)
	if err != nil {
		return err
	}
	trace.Phase(telemetry.Merge)
	result, err := round.Close(r.whole, &o.Opening, proposals)
	if err == nil && r.options.Replay.Strict {
		err = result.Fault
	}
	if err != nil {
		return fmt.Errorf("round %d at %v: %w", o.Round, o.Time, err)
	}
	if result.Fault != nil {
		r.market.Telemetry.Logger().ErrorContext(ctx, "proposed work was set aside", "round", o.Round, "error", result.Fault)
	}

	trace.Phase(telemetry.Log)
	if err := r.book.WriteClose(ctx, &ledger.Close{Result: *result}); err != nil {
		return err
	}
	outcome := telemetry.Outcome{Decisions: result.Decisions, Conflicts: len(result.Conflicts), Bound: result.Bound}
	outcome.PendingTasks, outcome.PendingWorkers = r.whole.Problem().Counts()
	for _, wait := range result.Waits {
		outcome.Waits = append(outcome.Waits, time.Duration(min(wait, 1<<40))*time.Millisecond)
	}
	trace.Close(outcome)
	return nil
}

// gather waits for each shard's first proposal.
func (r *reconciler) gather(ctx context.Context, number int64) ([]round.Proposal, error) {
	m := r.market
	proposals := make([]round.Proposal, m.Layout.Shards)
	for missing, since := len(proposals), m.Clock.Now(); missing > 0; {
		p, err := r.proposals.Next(ctx, number, time.Second)
		switch {
		case errors.Is(err, stream.ErrTrimmed): // the matchers will propose again
			start, _, err := m.Log.Bounds(ctx, m.Topics.Proposals, 0)
			if err != nil {
				return nil, err
			}
			r.proposals = parts.NewReader(m.Log, m.Topics.Proposals, start)
		case err != nil:
			return nil, err
		case p == nil:
			// A predecessor may have closed the round after all, and then nobody will propose again.
			if c, err := r.book.ReadClose(ctx, 0); c != nil || err != nil {
				return nil, cmp.Or(err, ledger.ErrLost)
			}
			if now := m.Clock.Now(); now.Sub(since) > stalledAfter {
				since = now
				m.Telemetry.Logger().WarnContext(ctx, "the round is waiting for matchers", "round", number, "shards", missing)
			}
		case p.Round > number: // the matchers have moved on, so someone else has closed this round
			return nil, ledger.ErrLost
		case p.Kind >= 0 && p.Kind < len(proposals) && proposals[p.Kind] == nil:
			proposals[p.Kind] = p.Payload
			missing--
		}
	}
	return proposals, nil
}
