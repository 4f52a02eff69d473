// Package published looks back over the decisions that a market has published.
//
// A gateway's view starts at the latest checkpoint, and so has not heard the rounds
// before it. What they decided is still in the assignments topic.
package published

import (
	"context"
	"errors"
	"iter"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/schemas"
)

// Latest gives about the last n decisions, oldest first.
func Latest(ctx context.Context, m *pipeline.Market, n int64) iter.Seq2[*schemas.Decision, error] {
	return func(yield func(*schemas.Decision, error) bool) {
		start, end, err := m.Log.Bounds(ctx, m.Topics.Assignments, 0)
		if err != nil {
			yield(nil, err)
			return
		}
		between(ctx, m, max(start, end-n), end)(yield)
	}
}

// Expiry finds the decision by which a task expired in the round of a given time.
// It gives nil if there is none, as when retention has removed it.
func Expiry(ctx context.Context, m *pipeline.Market, task string, roundTime schemas.Time) (*schemas.Decision, error) {
	low, end, err := m.Log.Bounds(ctx, m.Topics.Assignments, 0)
	if err != nil {
		return nil, err
	}
	// Bisect until reading on is cheaper than another fetch.
	const shortRead = 1000
	for high := end; high-low > shortRead; {
		middle, before := low+(high-low)/2, false
		for d, err := range between(ctx, m, middle, high) {
			if err != nil {
				return nil, err
			}
			before = d.Time < roundTime
			break
		}
		if before {
			low = middle
		} else {
			high = middle
		}
	}
	for d, err := range between(ctx, m, low, end) {
		if err != nil || d.Type == schemas.Expired && d.Task == task && d.Time == roundTime {
			return d, err
		}
		if d.Time > roundTime {
			break
		}
	}
	return nil, nil //nolint:nilnil // having none is no fault
}

// between gives the decisions from one offset up to about another, less any that cannot be read.
func between(ctx context.Context, m *pipeline.Market, from, to int64) iter.Seq2[*schemas.Decision, error] {
	const batch = 1000
	return func(yield func(*schemas.Decision, error) bool) {
		decisions := subscriber.New(m.Log, m.Name)
		cursor, err := decisions.At(ctx, from)
		for err == nil && cursor.Offset() < to {
			var messages []subscriber.Message
			messages, cursor, err = decisions.Read(ctx, cursor, batch, 0)
			if errors.As(err, new(*subscriber.UnreadableError)) {
				err = nil
			} else if len(messages) == 0 {
				break
			}
			for i := range messages {
				if !yield(&messages[i].Decision, nil) {
					return
				}
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}
