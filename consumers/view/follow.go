package view

import (
	"context"
	"time"

	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/state"
)

const (
	// pollWait is also the longest that a reader waits behind a round which is open and does not close.
	pollWait = 500 * time.Millisecond

	firstPause   = 100 * time.Millisecond
	longestPause = 30 * time.Second
)

// Run keeps the copy for as long as it is wanted, and builds it again after any fault. It returns when the context ends.
func (v *View) Run(ctx context.Context) {
	defer v.drop(errStopped)
	for pause := firstPause; v.awaitDemand(ctx); {
		began := v.market.Clock.Now()
		err := v.follow(ctx)
		if ctx.Err() != nil {
			return
		}
		if v.drop(err); err == nil {
			continue
		}
		v.market.Telemetry.Logger().WarnContext(ctx, "the view of the market is lost, and will be built again", "error", err)
		if v.market.Clock.Now().Sub(began) > longestPause {
			pause = firstPause
		}
		if v.market.Clock.Sleep(ctx, pause) != nil {
			return
		}
		pause = min(2*pause, longestPause)
		v.drop(nil)
	}
}

func (v *View) awaitDemand(ctx context.Context) bool {
	for {
		if wanted, _ := v.demand(); wanted {
			return true
		}
		select {
		case <-v.wake:
		case <-ctx.Done():
			return false
		}
	}
}

func (v *View) drop(why error) {
	v.lock.Lock()
	defer v.lock.Unlock()
	v.whole = nil
	v.announce(progress{err: why})
}

// follow builds the copy and keeps it up to date. It returns nil once the copy is no longer wanted.
func (v *View) follow(ctx context.Context) error {
	checkpoint, err := v.market.LatestCheckpoint(ctx)
	if err != nil {
		return err
	}
	whole, err := v.market.Load(ctx, checkpoint, state.Whole)
	if err != nil {
		return err
	}
	reader, err := history.Follow(ctx, v.market, checkpoint.Position)
	if err != nil {
		return err
	}
	var round *history.Round
	for offset := checkpoint.Offset; ; {
		if err := v.advance(whole, round, offset); err != nil {
			return err
		}
		wanted, upTo := v.demand()
		if !wanted {
			return nil
		}
		wait := pollWait
		if upTo > offset {
			wait = 0
		}
		if round, err = reader.Next(ctx, wait); err != nil {
			return err
		}
		if offset = max(offset, reader.Position().Offset); round == nil {
			offset = max(offset, upTo) // what lies between is repeats, or a round that has not closed
		}
	}
}

// advance takes the copy through a round, if there is one.
func (v *View) advance(whole *state.Market, round *history.Round, offset int64) error {
	v.lock.Lock()
	defer v.lock.Unlock()
	if round != nil {
		if err := round.Apply(whole); err != nil {
			v.announce(progress{err: err}) // before a reader can see half a round
			return err
		}
	}
	v.whole = whole
	for _, w := range v.announce(progress{ready: true, offset: offset}) {
		if round != nil && round.Open.Round > w.last {
			w.last = round.Open.Round
			w.round(round, whole)
		}
	}
	return nil
}
