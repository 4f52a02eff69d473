package dashboard

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const (
	// A snapshot is kept for shortestLife, or if longer for restFactor times what it took
	// to make, so that in a large market the view still has the time to follow the rounds.
	shortestLife = 250 * time.Millisecond
	restFactor   = 4
)

// source makes snapshots. One goroutine at a time may call latest, while another calls hear.
type source struct {
	market *pipeline.Market
	view   *view.View

	snapshot *snapshot
	staleAt  time.Time

	mu     sync.Mutex
	round  int64      // the last heard of
	cut    ledger.Cut // how much of arrivals that round had taken
	series series
	feed   feed
}

func (s *source) hear(r *history.Round, m *state.Market) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.Open.Round != s.round+1 { // the view has slept, and the charts would show that as a quiet spell
		s.series = nil
	}
	s.round, s.cut = r.Open.Round, r.Open.Cut
	s.series.add(r)
	s.feed.add(r, m)
}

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
	err = s.view.Read(ctx, func(m *state.Market) {
		began := time.Now()
		now := m.Now()
		if !s.market.Layout.Replay {
			now = max(now, schemas.TimeOf(s.market.Clock.Now()))
		}
		next = takeSnapshot(m, max(0, now))
		took = time.Since(began)
	})
	if err != nil {
		return nil, err
	}
	if err := s.catchUp(ctx, next.Round); err != nil {
		return nil, err
	}
	s.describe(&next.overview, arrived)
	s.snapshot, s.staleAt = next, time.Now().Add(max(shortestLife, restFactor*took))
	return next, nil
}

// catchUp finds the cut of a market that has had no round since the checkpoint from which the view was built.
func (s *source) catchUp(ctx context.Context, round int64) error {
	s.mu.Lock()
	known := s.cut != nil && s.round >= round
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
	if s.cut == nil || s.round < round {
		s.round, s.cut, s.series = round, checkpoint.Cut, nil
	}
	return nil
}

func (s *source) describe(o *overview, arrived ledger.Cut) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var lag int64
	for partition, end := range arrived {
		lag += max(0, end-s.cut.At(partition))
	}
	s.series.at(o.Now).Lag = &lag
	o.Market, o.Replay = s.market.Name, s.market.Layout.Replay
	o.StepMs, o.Series, o.Feed = stepMs, slices.Clone(s.series), s.feed.entries()
}
