package pipeline

import (
	"context"
	"time"
)

// Clock is time and concurrency, which a simulation replaces.
type Clock interface {
	Now() time.Time
	// Sleep gives the context's error if that ends first.
	Sleep(ctx context.Context, d time.Duration) error
	// Go runs work beside the caller.
	Go(work func())
	// Wait returns once done is closed.
	Wait(done <-chan struct{})
}

type wallClock struct{}

func (wallClock) Now() time.Time { return time.Now() }
func (wallClock) Go(work func()) { go work() }

func (wallClock) Wait(done <-chan struct{}) { <-done }

func (wallClock) Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-timer.C:
		return nil
	}
}
