// Package view keeps a copy of a whole market, for those who look at it.
//
// The copy is built from the latest checkpoint and then follows the ledger, so it needs only Kafka and may
// live in any process. It is built on first use and dropped when nobody has looked for a while.
//
// A View is safe for concurrent use. Every callback runs under one lock, which holds up the copy and
// nothing else. A callback must change nothing in the market, keep none of its pointers, and not call Read.
package view

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/state"
)

const defaultIdle = 5 * time.Minute

var errStopped = errors.New("the view of the market has stopped")

// View is a copy of a market that follows its ledger while Run runs.
type View struct {
	market *pipeline.Market
	idle   time.Duration
	wake   chan struct{}

	lock  sync.Mutex    // of the copy, and of every callback; taken before mu
	whole *state.Market // nil while there is no copy

	mu       sync.Mutex
	watchers []*watcher // replaced, never changed
	readers  int
	used     time.Time
	wanted   int64 // the furthest offset of the ledger that a reader has waited for
	progress progress
}

// progress is how far the copy has come.
type progress struct {
	ready   bool
	offset  int64         // every round that closed before this offset is applied
	err     error         // why there is no copy
	changed chan struct{} // closed when this is out of date
}

type watcher struct {
	round   func(*history.Round, *state.Market)
	passive bool
	last    int64 // the last round that it saw
}

// New gives a view, which does nothing until it is both run and used.
func New(m *pipeline.Market) *View {
	return &View{market: m.Patient(), idle: defaultIdle, wake: make(chan struct{}, 1), progress: progress{changed: make(chan struct{})}}
}

// Read shows the market, between rounds, once it has every round that was closed before the call.
func (v *View) Read(ctx context.Context, look func(*state.Market)) error {
	_, end, err := v.market.Impatient().Bounds(ctx, v.market.Topics.Rounds, 0)
	if err != nil {
		return err
	}
	v.use(func() { v.readers, v.wanted = v.readers+1, max(v.wanted, end) })
	defer v.use(func() { v.readers-- })
	for {
		p := v.tryRead(end, look)
		if p == nil {
			return nil
		}
		if p.err != nil {
			return p.err
		}
		select {
		case <-p.changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// tryRead gives nil if it could look, and else the progress so far.
func (v *View) tryRead(end int64, look func(*state.Market)) *progress {
	v.lock.Lock()
	defer v.lock.Unlock()
	v.mu.Lock()
	p := v.progress
	v.mu.Unlock()
	if !p.ready || p.offset < end {
		return &p
	}
	look(v.whole)
	return nil
}

// Watch has each round shown, with the market after it, and keeps the copy alive until cancel.
//
// Rounds come in order and none comes twice. When the copy is built they begin at its checkpoint, so
// the first may be old ones, and after a fault some may be missed. Watch and cancel may be called from a
// callback: within Read, the first round shown is the next. A call that is under way may outlast cancel.
func (v *View) Watch(round func(*history.Round, *state.Market)) (cancel func()) {
	w := &watcher{round: round}
	v.use(func() { v.watchers = append(slices.Clip(v.watchers), w) })
	return func() {
		v.use(func() {
			v.watchers = slices.DeleteFunc(slices.Clone(v.watchers), func(other *watcher) bool { return other == w })
		})
	}
}

// Overhear is Watch for the life of the view, except that it neither builds the copy nor keeps it alive.
func (v *View) Overhear(round func(*history.Round, *state.Market)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.watchers = append(slices.Clip(v.watchers), &watcher{round: round, passive: true})
}

// use makes a change that counts as looking at the market.
func (v *View) use(change func()) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change()
	v.used = v.market.Clock.Now()
	select {
	case v.wake <- struct{}{}:
	default:
	}
}

// demand reports whether the copy is still wanted, and up to which offset.
func (v *View) demand() (wanted bool, offset int64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	watched := slices.ContainsFunc(v.watchers, func(w *watcher) bool { return !w.passive })
	return watched || v.readers > 0 || v.market.Clock.Now().Sub(v.used) < v.idle, v.wanted
}

// announce tells the waiting readers, and gives the watchers.
func (v *View) announce(p progress) []*watcher {
	v.mu.Lock()
	defer v.mu.Unlock()
	close(v.progress.changed)
	p.changed = make(chan struct{})
	v.progress = p
	return v.watchers
}
