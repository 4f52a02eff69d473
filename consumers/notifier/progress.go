package notifier

import (
	"context"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
)

// restore finds where the endpoint left off and what is parked for it.
func (c *courier) restore(ctx context.Context, group string) (*parking.Reader, error) {
	var err error
	if c.saved, err = c.startingPoint(ctx, group); err != nil {
		return nil, err
	}
	lot, journal, err := parking.Open(ctx, c.log, c.Market, c.endpoint)
	if err != nil {
		return nil, err
	}
	for _, e := range lot.Parked() {
		if e.Offset < c.saved.Offset() {
			c.addParked(e.Letter)
		} else { // it must take its turn among the decisions that are read again
			c.ahead = append(c.ahead, e)
		}
	}
	c.asked = lot.Asked(c.endpoint)
	return journal, nil
}

func (c *courier) startingPoint(ctx context.Context, group string) (subscriber.Cursor, error) {
	topic := stream.TopicsOf(c.Market).Assignments
	at, known, err := c.log.Committed(ctx, group, topic, 0)
	if err != nil {
		return subscriber.Cursor{}, err
	}
	if !known { // a new endpoint wants nothing so old that workers would be misled
		cursor, err := c.decisions.Since(ctx, time.Now().Add(-c.policy.backfill))
		if err != nil {
			return cursor, err
		}
		return cursor, c.commit(ctx, cursor)
	}
	start, end, err := c.log.Bounds(ctx, topic, 0)
	if err != nil {
		return subscriber.Cursor{}, err
	}
	if at.Offset < start {
		c.logger.Error("retention removed decisions before they were delivered; going on with those that are left", "lost", start-at.Offset)
		c.Telemetry.Rejected(telemetry.Notifier, "trimmed", int(start-at.Offset))
	}
	offset := max(at.Offset, start)
	if offset > end {
		return subscriber.Cursor{}, fmt.Errorf("group %s is at offset %d, beyond the end of %s; reset its offsets", group, offset, topic)
	}
	if cursor, err := subscriber.ParseCursor(at.Note); err == nil && cursor.Offset() == offset {
		return cursor, nil
	}
	return c.decisions.At(ctx, offset) // as after an operator has reset the group's offsets
}

// save writes the journal, and only then moves the offset.
func (c *courier) save(ctx context.Context) error {
	if !c.stale {
		return nil
	}
	if err := c.saveJournal(ctx); err != nil {
		return err
	}
	oldest, waiting := c.queue.Oldest()
	cursor := c.saved
	for len(c.unsaved) > 0 && (!waiting || c.unsaved[0].Offset() <= oldest.Offset) {
		cursor, c.unsaved = c.unsaved[0], c.unsaved[1:]
	}
	if cursor != c.saved {
		if err := c.commit(ctx, cursor); err != nil {
			return err
		}
		c.saved = cursor
	}
	lag := int64(0)
	if waiting || !c.queue.HasRoom() {
		_, end, err := c.log.Bounds(ctx, stream.TopicsOf(c.Market).Assignments, 0)
		if err != nil {
			return err
		}
		lag = end - cursor.Offset()
	}
	c.Telemetry.Backlog(c.endpoint, lag, c.queue.Parked())
	c.stale = !c.queue.HasRoom() // lag grows unseen while nothing is read
	return nil
}

func (c *courier) saveJournal(ctx context.Context) error {
	entries := c.queue.Journal()
	if c.asked && len(c.ahead) == 0 && !c.queue.TryingParked() {
		entries, c.asked = append(entries, parking.Entry{Kind: parking.Resent}), false
	}
	var parked []parking.Entry
	for i := range entries {
		if entries[i].Endpoint = c.endpoint; entries[i].Kind == parking.Parked {
			parked = append(parked, entries[i])
		}
	}
	if len(parked) > 0 {
		c.logger.Warn("parked decisions; see 'muster resend'", "count", len(parked), "first", parked[0].ID, "reason", parked[0].Reason)
	}
	return parking.Append(ctx, c.log, c.Market, entries)
}

func (c *courier) commit(ctx context.Context, cursor subscriber.Cursor) error {
	return c.claim.Commit(ctx, stream.Position{Offset: cursor.Offset(), Note: cursor.String()})
}
