package view

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/state"
)

// fickleLog counts fetches, and can fail them for good.
type fickleLog struct {
	stream.Log
	fetches atomic.Int64
	broken  atomic.Bool
}

func (l *fickleLog) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) ([]stream.Record, int64, error) {
	if l.fetches.Add(1); l.broken.Load() {
		return nil, 0, stream.ErrTrimmed
	}
	return l.Log.Fetch(ctx, topic, partition, offset, wait)
}

type rig struct {
	*View
	market *testrecord.Market
	log    *fickleLog
	t      *testing.T
}

func start(t *testing.T, idle time.Duration) *rig {
	t.Helper()
	t.Parallel()
	o := testkit.Options("greedy")
	o.Shards, o.Settings.Round = 2, 5*time.Minute
	m := testrecord.New(t, testkit.Mixed(1, 10), o)
	seen := *m.Market
	r := &rig{market: m, log: &fickleLog{Log: &testmarket.Hesitant{Log: m.Log}}, t: t}
	seen.Log = r.log
	r.View = New(&seen)
	r.idle = idle
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { r.Run(t.Context()) })
	return r
}

// wantLatest compares the copy with the checkpoint that the reconciler left as it stopped.
func (r *rig) wantLatest() (round int64) {
	r.t.Helper()
	want := testrecord.Must(r.market.LatestCheckpoint(r.t.Context()))(r.t)
	var hasher pipeline.StateHasher
	testrecord.Must(0, r.Read(r.t.Context(), func(m *state.Market) {
		for key, value := range m.Records() {
			hasher.Add(key, value)
		}
	}))(r.t)
	if hasher.Sum() != want.Hash {
		r.t.Errorf("the copy is not the market after round %d", want.Round)
	}
	return want.Round
}

func (r *rig) asleep() bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	return r.whole == nil
}

func TestAWatcherSeesEachRoundAndAReaderTheLast(t *testing.T) {
	r := start(t, 0)
	var seen, want []int64
	var cancel func()
	testrecord.Must(0, r.Read(t.Context(), func(*state.Market) {
		cancel = r.Watch(func(_ *history.Round, m *state.Market) { seen = append(seen, m.Round()) })
	}))(t)
	r.market.Dispatch()
	for round := range r.wantLatest() {
		want = append(want, round+1)
	}
	if len(want) == 0 || !slices.Equal(seen, want) {
		t.Errorf("it saw %v, and there were %d", seen, len(want))
	}
	cancel()
	testservers.Await(t, "the copy is dropped", r.asleep)
	r.wantLatest()
}

func TestAViewThatNobodyUsesReadsNothing(t *testing.T) {
	r := start(t, time.Hour)
	r.Overhear(func(*history.Round, *state.Market) {})
	r.market.Dispatch()
	if n := r.log.fetches.Load(); n > 0 {
		t.Errorf("it fetched %d times", n)
	}
	r.wantLatest()
}

func TestAReaderDoesNotWaitForALateRepeat(t *testing.T) {
	r := start(t, time.Hour)
	r.market.Dispatch()
	r.wantLatest()
	rounds := r.market.Topics.Rounds
	records, _, err := r.market.Log.Fetch(t.Context(), rounds, 0, 0, time.Second)
	testrecord.Must(0, r.market.Log.Append(t.Context(), rounds, testrecord.Must(records, err)(t)[:1]))(t)
	r.wantLatest()
}

func TestAFaultIsReportedAndThenMended(t *testing.T) {
	r := start(t, time.Hour)
	r.market.Dispatch()
	r.wantLatest()
	read := func() error { return r.Read(t.Context(), func(*state.Market) {}) }
	r.log.broken.Store(true)
	testservers.Await(t, "a reader hears of the fault", func() bool { return errors.Is(read(), stream.ErrTrimmed) })
	r.log.broken.Store(false)
	testservers.Await(t, "the copy is back", func() bool { return read() == nil })
	r.wantLatest()
}
