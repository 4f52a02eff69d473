package subscriber

import (
	"context"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// End gives the cursor after the last decision published so far.
func (s *Subscriber) End(ctx context.Context) (Cursor, error) {
	start, end, err := s.log.Bounds(ctx, s.topic, 0)
	if err != nil {
		return Cursor{}, s.explain(err)
	}
	return s.cursorAt(ctx, start, end)
}

// At gives the cursor before the record at an offset of the assignments topic.
func (s *Subscriber) At(ctx context.Context, offset int64) (Cursor, error) {
	start, _, err := s.log.Bounds(ctx, s.topic, 0)
	if err != nil {
		return Cursor{}, s.explain(err)
	}
	return s.cursorAt(ctx, start, offset)
}

// Since gives the cursor before the first decision that was published at or after t.
func (s *Subscriber) Since(ctx context.Context, t time.Time) (Cursor, error) {
	start, end, err := s.log.Bounds(ctx, s.topic, 0)
	if err != nil {
		return Cursor{}, s.explain(err)
	}
	low, high := start, end
	for low < high {
		middle := low + (high-low)/2
		records, _, err := stream.FetchOrEnd(ctx, s.log, s.topic, 0, middle, 0)
		if err != nil {
			return Cursor{}, s.explain(err)
		}
		if len(records) > 0 && records[0].UnixMilli < t.UnixMilli() {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return s.cursorAt(ctx, start, low)
}

// cursorAt takes its high-water mark from the record before offset.
func (s *Subscriber) cursorAt(ctx context.Context, start, offset int64) (Cursor, error) {
	c := Cursor{offset: offset}
	if offset == start {
		return c, nil
	}
	records, _, err := stream.FetchOrEnd(ctx, s.log, s.topic, 0, offset-1, 0)
	if err != nil {
		return Cursor{}, s.explain(err)
	}
	if len(records) > 0 && records[0].Offset < offset {
		if d, _, err := decode(&records[0]); err == nil {
			c.pass(&d)
		}
	}
	return c, nil
}
