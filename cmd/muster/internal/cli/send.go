package cli

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/producers/publisher"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	sendBatchEvents = 5000
	sendPatience    = 30 * time.Second // with a Kafka that is away
)

func sendCommand() *cobra.Command {
	var asNow bool
	cmd := &cobra.Command{
		Use:   "send FILE…",
		Short: "Publish files of events to a live market",
		Long: `Check every row of the files, then publish their events in time order.

A live market runs on the wall clock, so the tasks of an old file expire at once.
--as-now moves every time in the files by the same amount, so that the first event
falls now, and sends each event when it is due.`,
		Example: `  muster send morning.csv
  muster generate city | muster send - --as-now
  muster send day.jsonl.gz --kafka kafka-1:9092 --market berlin`,
		Args: needFiles,
	}
	servers, input := addKafkaFlags(cmd), addFileFlags(cmd.Flags())
	cmd.Flags().BoolVar(&asNow, "as-now", false, "shift the events' times to start now, and send each when it is due")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		ctx := cmd.Context()
		source, err := input.open(cmd, paths, schemas.Area{})
		if err != nil {
			return err
		}
		defer source.Close()
		log, err := servers.dialKafka(ctx, nil)
		if err != nil {
			return err
		}
		defer log.Close()

		s := eventSender{to: publisher.New(log, servers.market), asNow: asNow}
		s.progress = terminal.StartProgress(cmd.ErrOrStderr(), "sending", "events", int64(source.Count()))
		err = s.send(ctx, source.Events())
		s.progress.Stop()
		if err == nil || s.sent > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "sent %s of %s events to market %s\n", terminal.Count(s.sent), terminal.Count(source.Count()), servers.market)
		}
		if s.ahead > 0 {
			warnf(cmd, "events stamped more than five minutes ahead, which a live market rejects: %s; --as-now shifts them", terminal.Count(s.ahead))
		}
		return err
	}
	return cmd
}

type eventSender struct {
	to       *publisher.Publisher
	asNow    bool
	progress *terminal.Progress

	batch       []schemas.Event
	sent, ahead int
}

func (s *eventSender) send(ctx context.Context, events iter.Seq2[schemas.Event, error]) error {
	var shift schemas.Opt[schemas.Time]
	for e, err := range events {
		if err != nil {
			return err
		}
		now := schemas.TimeOf(time.Now())
		if s.asNow {
			shift = schemas.Some(shift.Or(now - e.Time))
			e = shifted(e, shift.Value)
		} else if e.CheckAhead(now) != nil {
			s.ahead++
		}
		early := s.asNow && e.Time > now
		if early || len(s.batch) == sendBatchEvents {
			if err := s.flush(ctx); err != nil {
				return err
			}
		}
		if early {
			if err := sleep(ctx, time.Until(e.Time.UTC())); err != nil {
				return err
			}
		}
		s.batch = append(s.batch, e)
	}
	return s.flush(ctx)
}

// flush rides out a short absence of Kafka. A market ignores what arrives twice.
func (s *eventSender) flush(ctx context.Context) error {
	for giveUp := time.Now().Add(sendPatience); ; {
		err := s.to.Publish(ctx, s.batch...)
		if err == nil {
			break
		}
		lasting := errors.Is(err, stream.ErrNoTopic) || errors.Is(err, stream.ErrTooLarge) || errors.As(err, new(*schemas.FieldError))
		if lasting || s.sent == 0 || time.Now().After(giveUp) || sleep(ctx, time.Second) != nil {
			return err
		}
	}
	s.sent += len(s.batch)
	s.progress.Add(int64(len(s.batch)))
	s.batch = s.batch[:0]
	return nil
}

// shifted gives a copy of e with every time moved.
func shifted(e schemas.Event, by schemas.Time) schemas.Event {
	var times []*schemas.Opt[schemas.Time]
	if e.Worker != nil {
		e.Worker = new(*e.Worker)
		times = append(times, &e.Worker.LeavesAt, &e.Worker.FinishBy)
	}
	if e.Task != nil {
		e.Task = new(*e.Task)
		times = append(times, &e.Task.ExpiresAt, &e.Task.StartAfter, &e.Task.StartBy)
	}
	for _, t := range times {
		if t.Set {
			t.Value += by
		}
	}
	e.Time += by
	return e
}
