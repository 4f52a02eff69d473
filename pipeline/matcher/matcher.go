// Package matcher is the stage that forms crews. Each shard has one matcher, which
// follows the ledger: at a round's open it applies its share of the events and
// proposes crews for its own tasks, and at the close it applies what was logged,
// whatever it proposed. Its state is in memory, and mirrored to Redis for whoever takes the shard over.
package matcher

import (
	"context"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/internal/feed"
	"github.com/muster-dispatch/muster/pipeline/internal/parts"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/state"
	"github.com/muster-dispatch/muster/state/store"
)

// proposeAgain is how long a matcher waits for a close before it repeats its proposal, which retention may have removed.
const proposeAgain = time.Minute

// Run serves the shards that its group gives it, until the context ends.
func Run(ctx context.Context, m *pipeline.Market, s store.Store) error {
	m = m.Patient()
	return m.Log.Share(ctx, stream.Group(m.Name, string(telemetry.Matcher)), m.Topics.Cells, m.Layout.Shards, func(ctx context.Context, claim stream.Claim) error {
		shard := claim.Partition()
		defer m.Telemetry.Released(telemetry.Matcher, shard)
		x := &matcher{market: m, shard: shard, mirror: newMirror(m, s, shard)}
		err := x.run(ctx, true)
		if ctx.Err() == nil && x.fromStore {
			// Kafka is the record: before giving up, doubt the copy in Redis.
			m.Telemetry.Restarted(telemetry.Matcher, err)
			err = x.run(ctx, false)
		}
		return fmt.Errorf("shard %d: %w", shard, err)
	})
}

type matcher struct {
	market *pipeline.Market
	shard  int
	mirror *mirror

	fromStore bool
	state     *state.Market
	book      *ledger.Book
	feed      *feed.Feed
	events    feed.Events
	ledgerEnd int64 // when it started: rounds before this may be closed already
}

func (x *matcher) run(ctx context.Context, trustStore bool) error {
	if err := x.restore(ctx, trustStore); err != nil {
		return err
	}
	for {
		o, err := x.book.ReadOpen(ctx, time.Second)
		if err != nil {
			x.mirror.flush(ctx, x.state, x.book.Position())
			return err
		}
		if o != nil {
			if err := x.follow(ctx, o); err != nil {
				return err
			}
		}
		x.mirror.sync(ctx, x.state, x.book.Position())
	}
}

// restore starts from Redis, or from the latest checkpoint if that is further on.
func (x *matcher) restore(ctx context.Context, trustStore bool) error {
	m := x.market
	checkpoint, err := m.LatestCheckpoint(ctx)
	if err != nil {
		return err
	}
	var at ledger.Position
	if x.state = nil; trustStore {
		x.state, at = x.mirror.load(ctx, checkpoint.Round)
	}
	if _, x.ledgerEnd, err = m.Log.Bounds(ctx, m.Topics.Rounds, 0); err != nil {
		return err
	}
	source := "redis"
	if x.fromStore = x.state != nil && at.Offset <= x.ledgerEnd; !x.fromStore {
		at, source = checkpoint.Position, "checkpoint"
		if x.state, err = m.Load(ctx, checkpoint, x.shard); err != nil {
			return err
		}
		x.mirror.distrust()
	}
	m.Telemetry.Logger().InfoContext(ctx, "matching", "shard", x.shard, "round", at.Round, "from", source)
	x.state.Track()
	x.book = ledger.NewBook(m.Log, m.Topics.Rounds, at)
	x.feed, err = feed.New(ctx, m, feed.ForShard, x.shard, at)
	return err
}

func (x *matcher) follow(ctx context.Context, o *ledger.Open) error {
	trace := x.market.Telemetry.StartRound(telemetry.Matcher, o.Round)
	trace.Phase(telemetry.Apply)
	if err := x.feed.Take(ctx, o.Cut, o.Gaps, &x.events); err != nil {
		return err
	}
	if n := x.events.Len(); n != o.Counts.Events {
		return fmt.Errorf("round %d had %d events, and this matcher can read %d%s", o.Round, o.Counts.Events, n, x.feed.RegistryHint())
	}
	x.state.Follow(o.Time, &o.Settings, &o.Opening, x.events.Arrivals, x.events.Reports...)
	x.events.Release()
	x.market.Telemetry.Events(telemetry.Matcher, o.Counts.Events)

	var c *ledger.Close
	var err error
	if x.book.Behind(x.ledgerEnd) {
		c, err = x.book.ReadClose(ctx, 0)
	}
	if c == nil && err == nil {
		c, err = x.propose(ctx, o, trace)
	}
	if err != nil {
		return err
	}
	return x.state.Apply(&c.Outcome)
}

// propose answers the open round, and waits for its close.
func (x *matcher) propose(ctx context.Context, o *ledger.Open, trace *telemetry.Round) (*ledger.Close, error) {
	m := x.market
	trace.Phase(telemetry.Solve)
	proposal := parts.Message{Round: o.Round, Kind: x.shard, Payload: round.Propose(x.state)}
	trace.Phase(telemetry.Log)
	err := parts.Write(ctx, m.Log, m.Topics.Proposals, proposal)
	if trace.End(); err == nil {
		err = x.feed.ReadAhead(ctx)
	}
	for sent := m.Clock.Now(); err == nil; {
		var c *ledger.Close
		if c, err = x.book.ReadClose(ctx, time.Second); c != nil {
			return c, nil
		}
		if now := m.Clock.Now(); err == nil && now.Sub(sent) > proposeAgain {
			sent, err = now, parts.Write(ctx, m.Log, m.Topics.Proposals, proposal)
		}
	}
	return nil, err
}
