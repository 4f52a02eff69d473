package reconciler

import (
	"cmp"
	"context"
	"time"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/state"
)

// A checkpoint is due when replaying from the last would be some times the work of loading
// one. That bounds both a restart and the share of the disk that checkpoints take.
const (
	defaultCheckpointAfter = 200_000
	workPerRecord          = 10
	workPerRound           = 20
	partingTime            = 10 * time.Second
)

type checkpointer struct {
	market  *pipeline.Market
	last    pipeline.Checkpoint
	started time.Time
	least   int
	work    int // since the last
}

func (c *checkpointer) count(o *ledger.Open) { c.work += o.Counts.Events + workPerRound }

func (c *checkpointer) hashAfter(round int64) ledger.Hash {
	if c.last.Round != round {
		return ledger.Hash{}
	}
	return c.last.Hash
}

// old reports whether the last checkpoint should be renewed, even in an idle market, before retention takes it.
func (c *checkpointer) old() bool {
	renewAfter := 24 * time.Hour
	if kept := c.market.Layout.Retention; kept > 0 {
		renewAfter = min(renewAfter, kept/4)
	}
	return c.market.Clock.Now().Sub(cmp.Or(c.last.Written, c.started)) >= renewAfter
}

func (c *checkpointer) ifDue(ctx context.Context, whole *state.Market, at ledger.Position) error {
	if !c.old() && c.work < max(cmp.Or(c.least, defaultCheckpointAfter), workPerRecord*whole.Size()) {
		return nil
	}
	written, err := c.market.WriteCheckpoint(ctx, whole, at)
	if err == nil {
		c.last, c.work = written, 0
	}
	return err
}

// parting leaves a checkpoint at a clean stop, so that the next start, perhaps of a new version, replays nothing.
func (c *checkpointer) parting(ctx context.Context, whole *state.Market, at ledger.Position) {
	if ctx.Err() == nil || c.work == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTime)
	defer cancel()
	once := *c.market
	once.Log = once.Impatient()
	if _, err := once.WriteCheckpoint(ctx, whole, at); err != nil {
		c.market.Telemetry.Logger().WarnContext(ctx, "could not leave a checkpoint", "error", err)
	}
}
