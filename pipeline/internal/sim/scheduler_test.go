package sim

import (
	"context"
	"errors"
	"iter"
	"math/rand/v2"
	"slices"
	"time"
)

// scheduler runs one coroutine at a time, in an order that its seed decides, on a clock of its own.
type scheduler struct {
	*rand.Rand
	now     time.Time
	threads []*thread
	current *thread
	steps   int
}

type thread struct {
	process *process
	resume  func() (struct{}, bool)
	yield   func(struct{}) bool
	until   time.Time
	ready   func() bool // wakes it before until
}

// process is one life of one program. Once dead it unwinds, and none of its calls has any effect.
type process struct {
	*world
	name        string
	ctx         context.Context //nolint:containedctx // it is the life of the process
	cancel      context.CancelFunc
	dead        bool
	frozenUntil time.Time
}

func (s *scheduler) spawn(p *process, work func()) {
	t := &thread{process: p, until: s.now}
	t.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		t.yield = yield
		work()
	})
	s.threads = append(s.threads, t)
}

// pause suspends the running thread for a time, or until ready.
func (s *scheduler) pause(d time.Duration, ready func() bool) {
	t := s.current
	t.until, t.ready = s.now.Add(d), ready
	t.yield(struct{}{})
}

func (s *scheduler) run() {
	var runnable []*thread
	for len(s.threads) > 0 {
		runnable = runnable[:0]
		next := s.now.Add(forever)
		for _, t := range s.threads {
			at := t.until
			if t.ready != nil && t.ready() {
				at = s.now
			}
			if p := t.process; !p.dead && p.frozenUntil.After(at) {
				at = p.frozenUntil
			}
			if !at.After(s.now) {
				runnable = append(runnable, t)
			} else if at.Before(next) {
				next = at
			}
		}
		if len(runnable) == 0 {
			s.now = next
			continue
		}
		s.current = runnable[s.IntN(len(runnable))]
		s.steps++
		if _, alive := s.current.resume(); !alive {
			s.threads = slices.DeleteFunc(s.threads, func(t *thread) bool { return t == s.current })
		}
	}
}

const forever = 1000 * time.Hour

func (s *scheduler) chance(p float64) bool { return s.Float64() < p }

func (s *scheduler) upTo(d time.Duration) time.Duration { return time.Duration(s.Int64N(int64(d))) }

// ended ignores deadlines, which run on the real clock.
func ended(ctx context.Context) bool { return errors.Is(ctx.Err(), context.Canceled) }

// A process is its stages' pipeline.Clock.

func (p *process) Now() time.Time { return p.now }
func (p *process) Go(work func()) { p.spawn(p, work) }

func (p *process) Sleep(ctx context.Context, d time.Duration) error {
	p.pause(d, func() bool { return ended(ctx) })
	if ended(ctx) {
		return ctx.Err()
	}
	return nil
}

func (p *process) Wait(done <-chan struct{}) {
	p.pause(forever, func() bool {
		select {
		case <-done:
			return true
		default:
			return false
		}
	})
}
