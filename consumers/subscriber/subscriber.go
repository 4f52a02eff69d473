// Package subscriber reads a market's decisions from Kafka, in order and each
// once, whatever the market's decision format.
//
// Kafka may hold a decision twice; a Cursor drops the repeats. The subscriber
// joins no consumer group and stores nothing: keep the Cursor with whatever you
// did about the decision, and pass it back after a restart. A Subscriber is safe
// for concurrent use.
package subscriber

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// Subscriber reads one market's decisions.
type Subscriber struct {
	log    stream.Log
	market string
	topic  string
	close  func()
}

// Message is a decision as it was read.
type Message struct {
	Decision    schemas.Decision
	Cursor      Cursor // just after this decision
	Traceparent string // the W3C context of the task's trace, if it was sampled

	// Partial means that the decision comes from a later muster, and has more fields than this version knows.
	Partial bool
}

// UnreadableError tells of a record that is not a decision, or is of a type that
// this version does not know. Reading can go on past it.
type UnreadableError struct {
	Offset int64
	Value  []byte
	Cause  error
}

func (e *UnreadableError) Error() string {
	return fmt.Sprintf("the record at offset %d of assignments is not a decision: %v", e.Offset, e.Cause)
}

func (e *UnreadableError) Unwrap() error { return e.Cause }

// Dial connects to Kafka brokers, each given as host:port.
func Dial(ctx context.Context, brokers []string, market string) (*Subscriber, error) {
	log, err := stream.Dial(ctx, stream.Config{Brokers: brokers})
	if err != nil {
		return nil, err
	}
	s := New(log, market)
	s.close = log.Close
	return s, nil
}

// New reads from a Log that the caller owns, such as one with TLS and SASL.
func New(log stream.Log, market string) *Subscriber {
	return &Subscriber{log: log, market: market, topic: stream.TopicsOf(market).Assignments, close: func() {}}
}

// Close closes the connections that Dial opened.
func (s *Subscriber) Close() { s.close() }

// Read gives up to limit decisions that follow a cursor, and the cursor at
// which to go on. It may give fewer, a few MiB at most; if there are none, it
// waits up to wait for the first. It gives none only at the end of the topic.
//
// With an *UnreadableError, next is past that record. The error is
// stream.ErrTrimmed if retention has removed what follows the cursor.
func (s *Subscriber) Read(ctx context.Context, after Cursor, limit int, wait time.Duration) (messages []Message, next Cursor, err error) {
	next = after
	if after == (Cursor{}) {
		if next.offset, _, err = s.log.Bounds(ctx, s.topic, 0); err != nil {
			return nil, after, s.explain(err)
		}
	}
	for deadline := time.Now().Add(wait); ; {
		before := next
		messages, err = s.fetch(ctx, &next, limit, max(time.Until(deadline), 0))
		switch {
		case err != nil && len(messages) > 0: // the next call will meet the error
			return messages, messages[len(messages)-1].Cursor, nil
		case err != nil || len(messages) > 0 || next == before:
			return messages, next, err
		}
	}
}

// fetch gives one batch's new decisions, and moves the cursor past them.
func (s *Subscriber) fetch(ctx context.Context, at *Cursor, limit int, wait time.Duration) (messages []Message, err error) {
	records, next, err := stream.FetchOrEnd(ctx, s.log, s.topic, 0, at.offset, wait)
	if errors.Is(err, stream.ErrTrimmed) {
		return nil, s.explain(err)
	}
	if err != nil {
		if _, end, boundsErr := s.log.Bounds(ctx, s.topic, 0); boundsErr == nil && at.offset > end {
			return nil, fmt.Errorf("%w: it lies beyond the last decision", ErrBadCursor)
		}
		return nil, s.explain(err)
	}
	for i := range records {
		if len(messages) >= limit {
			return messages, nil
		}
		r := &records[i]
		at.offset = r.Offset + 1
		d, partial, err := decode(r)
		if err != nil {
			return messages, &UnreadableError{Offset: r.Offset, Value: r.Value, Cause: err}
		}
		if at.pass(&d) {
			messages = append(messages, Message{Decision: d, Cursor: *at, Partial: partial, Traceparent: string(r.Header("traceparent"))})
		}
	}
	at.offset = next
	return messages, nil
}

func decode(r *stream.Record) (d schemas.Decision, partial bool, err error) {
	return outbound.Decode(r.Value, r.Header(outbound.SchemaHeader))
}

func (s *Subscriber) explain(err error) error {
	if errors.Is(err, stream.ErrNoTopic) {
		return fmt.Errorf("market %q does not exist; 'muster up' creates it: %w", s.market, err)
	}
	return fmt.Errorf("reading decisions: %w", err)
}

// Follow gives every decision after a cursor, and then each new one, until ctx
// ends or the loop breaks. A loop that goes on after an error makes Follow
// pause and try again, or step past an unreadable record.
func (s *Subscriber) Follow(ctx context.Context, after Cursor) iter.Seq2[Message, error] {
	const wait, pause = 5 * time.Second, time.Second
	return func(yield func(Message, error) bool) {
		for at := after; ; {
			messages, next, err := s.Read(ctx, at, math.MaxInt, wait)
			if ctx.Err() != nil {
				return
			}
			for _, m := range messages {
				if !yield(m, nil) {
					return
				}
			}
			if err != nil && !yield(Message{Cursor: next}, err) {
				return
			}
			if at = next; err != nil && !errors.As(err, new(*UnreadableError)) {
				select {
				case <-ctx.Done():
				case <-time.After(pause):
				}
			}
		}
	}
}
