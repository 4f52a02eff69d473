package notifier

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/schemas"
)

// incoming is a letter fresh from assignments.
type incoming struct {
	parking.Letter
	keys  []string
	after subscriber.Cursor
}

// readDecisions passes decisions on until ctx ends or Kafka fails. A record that it cannot read goes on as well, to be
// parked. It goes no further than a decision from a later muster, which a notifier of that version must deliver whole and in order.
func readDecisions(ctx context.Context, decisions *subscriber.Subscriber, from subscriber.Cursor, out chan<- incoming) error {
	for m, err := range decisions.Follow(ctx, from) {
		in := incoming{Letter: parking.Letter{Offset: m.Cursor.Offset() - 1}, after: m.Cursor}
		switch unreadable, ok := errors.AsType[*subscriber.UnreadableError](err); {
		case m.Partial || errors.Is(err, outbound.ErrLater):
			return fmt.Errorf("the decision at offset %d: %w", in.Offset, outbound.ErrLater)
		case ok:
			in.ID, in.Avro = fmt.Sprintf("offset-%d", in.Offset), unreadable.Value
		case err != nil:
			return err
		default:
			in.ID, in.Avro, in.Traceparent = m.Decision.ID, m.Decision.AppendAvro(nil), m.Traceparent
			in.keys = orderKeys(&m.Decision)
		}
		select {
		case out <- in:
		case <-ctx.Done():
		}
	}
	return nil
}

// orderKeys names the workers and the task that a decision is about.
func orderKeys(d *schemas.Decision) []string {
	var keys []string
	add := func(kind, id string) {
		if id != "" {
			keys = append(keys, kind+id)
		}
	}
	add("t", d.Task)
	add("w", d.Worker)
	for _, member := range d.Crew {
		add("w", member.Worker)
	}
	for _, worker := range d.Workers {
		add("w", worker)
	}
	return keys
}

// readJournal passes an endpoint's new entries on until ctx ends or Kafka fails.
func readJournal(ctx context.Context, journal *parking.Reader, endpoint string, out chan<- parking.Entry) error {
	for {
		entries, err := journal.Next(ctx, 5*time.Second)
		if err != nil {
			return err
		}
		for _, e := range entries {
			if e.Endpoint != endpoint {
				continue
			}
			select {
			case out <- e:
			case <-ctx.Done():
				return nil
			}
		}
	}
}
