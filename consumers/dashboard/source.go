package dashboard

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const (
	// A snapshot is kept for shortestLife, or if longer for restFactor times what it took
	// to make, so that in a large market the view still has the time to follow the rounds.
	shortestLife = 250 * time.Millisecond
	restFactor   = 4

	recallTimeout = 2 * time.Second // a shorter feed is better than a late map
)

// source makes snapshots. One goroutine at a time may call latest, while another calls hear.
type source struct {
	market *pipeline.Market
	view   *view.View
	pace   float64

	snapshot *snapshot
	staleAt  time.Time
	backlog  backlog

	mu       sync.Mutex
	round    int64      // the last heard of
	cut      ledger.Cut // how much of arrivals that round had taken
	series   series
	midway   bool // rounds were held before the series began
	feed     feed
	recalled bool // the feed has the decisions of those rounds
}

func (s *source) hear(r *history.Round, m *state.Market) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.Open.Round != s.round+1 { // the view has slept, and the charts would show that as a quiet spell
		s.startMidway()
	}
	s.round, s.cut = r.Open.Round, r.Open.Cut
	s.series.add(r)
	s.feed.add(r, m)
}

func (s *source) startMidway() { s.series, s.midway, s.recalled = nil, true, false }

func (s *source) latest(ctx context.Context) (*snapshot, error) {
	if time.Now().Before(s.staleAt) {
		return s.snapshot, nil
	}
	// Before the reading, so that a round in between cannot count as lag.
	_, arrived, err := pipeline.Extent(ctx, s.market.Log, s.market.Topics.Arrivals)
	if err != nil {
		return nil, err
	}
	var next *snapshot
	var took time.Duration
	var settings model.Settings
	byTimers := model.Never
	err = s.view.Read(ctx, func(m *state.Market) {
		began := time.Now()
		now := m.Now()
		if !s.market.Layout.Replay {
			now = max(now, schemas.TimeOf(s.market.Clock.Now()))
		}
		next = takeSnapshot(m, max(0, now))
		if m.Round() > 0 {
			settings = *m.Problem().Settings
			byTimers = round.Next(m, &settings, model.Never)
		}
		took = time.Since(began)
	})
	if err == nil && next.Round == 0 {
		settings, err = s.market.Settings(ctx)
	}
	if err != nil {
		return nil, err
	}
	if err := s.catchUp(ctx, next.Round); err != nil {
		return nil, err
	}
	s.recallFeed(ctx)
	next.Algorithm, next.RoundMs = settings.Algorithm, settings.Round.Milliseconds()
	s.describe(&next.overview, arrived, byTimers)
	s.snapshot, s.staleAt = next, time.Now().Add(max(shortestLife, restFactor*took))
	return next, nil
}

// catchUp finds the cut of a market that has had no round since the checkpoint from which the view was built.
func (s *source) catchUp(ctx context.Context, number int64) error {
	s.mu.Lock()
	known := s.cut != nil && s.round >= number
	s.mu.Unlock()
	if known {
		return nil
	}
	checkpoint, err := s.market.LatestCheckpoint(ctx)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.round < number {
		s.startMidway()
	}
	if s.cut == nil || s.round < number {
		s.round, s.cut = number, checkpoint.Cut
	}
	return nil
}

// recallFeed fills the feed, once, with what was decided before the view began.
func (s *source) recallFeed(ctx context.Context) {
	s.mu.Lock()
	wanted := s.midway && !s.recalled
	s.mu.Unlock()
	if !wanted {
		return
	}
	// One client's leaving must not cut the feed short for all.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recallTimeout)
	defer cancel()
	earlier, err := recall(ctx, s.market)
	if err != nil {
		s.market.Telemetry.Logger().DebugContext(ctx, "the map's feed lacks some earlier decisions", "error", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.recalled = true
	for _, e := range earlier.entries() {
		s.feed.keep(e)
	}
}

// describe adds what the rounds have told. The market's own timers call for the next round at byTimers.
func (s *source) describe(o *overview, arrived ledger.Cut, byTimers model.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	lag, waitingSince := s.backlog.look(arrived, s.cut, o.Now)
	s.series.at(o.Now).Lag = &lag
	o.Market, o.Replay, o.Pace = s.market.Name, s.market.Layout.Replay, s.pace
	if !o.Replay {
		o.OverdueMs = overdueMs(o.Now, byTimers, waitingSince, o.RoundMs)
	}
	o.StepMs, o.Series, o.Feed = stepMs, slices.Clone(s.series), s.feed.entries()
	o.FromStart = !s.midway && len(s.series) < maxSteps
}
