package reconciler

import (
	"context"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	// maxRoundEvents bounds a live round. With so many waiting, it is held at once.
	maxRoundEvents = 100_000
	// lookEvery is how often an idle reconciler looks for new settings.
	lookEvery = time.Second
)

// nextLive waits until a round is due on the wall's clock: at the first multiple
// of the round length at which there is anything to do. An idle market has none.
func (r *reconciler) nextLive(ctx context.Context) (model.Time, ledger.Cut, error) {
	due := model.Never
	for {
		if err := r.watchSettings(ctx); err != nil {
			return 0, nil, err
		}
		// A clock that was set back, or a predecessor's that ran fast, must not take the market back in time.
		now := max(schemas.TimeOf(r.market.Clock.Now()), r.whole.Now()+1)
		news := model.Never
		if r.hasNews() {
			news = now
		}
		due = min(due, round.Next(r.whole, &r.settings, news))
		if now >= due || r.feed.Queued() >= maxRoundEvents {
			return now, r.feed.Ready(maxRoundEvents), nil
		}
		wait := time.Duration(min(due-now, model.Time(lookEvery.Milliseconds()))) * time.Millisecond
		if _, err := r.feed.Poll(ctx, wait); err != nil {
			return 0, nil, err
		}
	}
}

// hasNews reports whether there is cause for a round besides the market's own timers. Unusable
// records are one, and so is an old checkpoint: the ledger must keep ahead of retention.
func (r *reconciler) hasNews() bool {
	return r.feed.Advanced() || r.whole.Round() > 0 && (r.settings != *r.whole.Problem().Settings || r.checkpoints.old())
}

func (r *reconciler) watchSettings(ctx context.Context) (err error) {
	m := r.market
	if m.Clock.Now().Sub(r.watchedAt).Abs() < lookEvery {
		return ctx.Err()
	}
	r.watchedAt = m.Clock.Now()
	r.settings, err = r.watch.Latest(ctx)
	return err
}

// nextReplayed gives the next round on the events' own clock, as package replay would hold it.
func (r *reconciler) nextReplayed(ctx context.Context) (model.Time, ledger.Cut, error) {
	replay := &r.options.Replay
	if err := r.watchSettings(ctx); err != nil {
		return 0, nil, err
	}
	_, nextEvent, err := r.feed.Until(ctx, model.Always, replay.End)
	if err != nil {
		return 0, nil, err
	}
	if now := round.Next(r.whole, &r.settings, nextEvent); now != model.Never {
		cut, _, err := r.feed.Until(ctx, now, replay.End)
		return now, cut, err
	}
	if replay.Finished != nil {
		replay.Finished(r.whole.Round())
	}
	for err == nil {
		err = r.market.Clock.Sleep(ctx, time.Hour)
	}
	return 0, nil, err
}
