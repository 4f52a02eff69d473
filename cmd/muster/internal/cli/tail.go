package cli

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

func tailCommand() *cobra.Command {
	var fromStart bool
	var idle time.Duration
	cmd := &cobra.Command{
		Use:   "tail",
		Short: "Print a live market's decisions",
		Long: `Print a market's decisions as they are made, one JSON object a line, in order
and each once. It goes on until Ctrl-C, waiting for Kafka if that is away.`,
		Example: `  muster tail
  muster tail --kafka kafka-1:9092 --market berlin --from-start --idle 5s > decisions.jsonl`,
		Args: cobra.NoArgs,
	}
	servers := addKafkaFlags(cmd)
	cmd.Flags().BoolVar(&fromStart, "from-start", false, "begin with the first decision that Kafka retains")
	cmd.Flags().DurationVar(&idle, "idle", 0, "stop after this `long` without a decision (default never)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if idle < 0 {
			return usagef("--idle must not be negative")
		}
		log, err := servers.dialKafka(cmd.Context(), nil)
		if err != nil {
			return err
		}
		defer log.Close()
		decisions := subscriber.New(log, servers.market)
		var from subscriber.Cursor
		if !fromStart {
			if from, err = decisions.End(cmd.Context()); err != nil {
				return err
			}
		}
		return tail(cmd, decisions, from, idle)
	}
	return cmd
}

func tail(cmd *cobra.Command, decisions *subscriber.Subscriber, at subscriber.Cursor, idle time.Duration) error {
	ctx, heard, away, partial := cmd.Context(), time.Now(), false, false
	for {
		wait := 5 * time.Second
		if idle > 0 {
			wait = min(wait, idle-time.Since(heard))
		}
		messages, next, err := decisions.Read(ctx, at, math.MaxInt, wait)
		if len(messages) > 0 {
			if err := printDecisions(cmd.OutOrStdout(), messages); err != nil {
				return err
			}
			heard = time.Now()
		}
		if !partial && slices.ContainsFunc(messages, func(m subscriber.Message) bool { return m.Partial }) {
			partial = true
			warnf(cmd, "some decisions come from a later muster, and are shown without the fields that this one does not know")
		}
		timeUp := idle > 0 && len(messages) == 0 && time.Since(heard) >= idle
		switch {
		case ctx.Err() != nil, err == nil && timeUp:
			return nil //nolint:nilerr // Ctrl-C is how a tail ends
		case err == nil:
			away = false
		case errors.As(err, new(*subscriber.UnreadableError)):
			warnf(cmd, "%v", err)
		case timeUp, errors.Is(err, stream.ErrNoTopic), errors.Is(err, stream.ErrTrimmed), errors.Is(err, subscriber.ErrBadCursor):
			return err
		default:
			if !away {
				warnf(cmd, "%v; trying again", err)
			}
			away = true
			_ = sleep(ctx, time.Second)
		}
		at = next
	}
}

func printDecisions(w io.Writer, messages []subscriber.Message) error {
	var lines []byte
	for i := range messages {
		lines = append(messages[i].Decision.AppendJSON(lines), '\n')
	}
	if terminal.Is(w) {
		lines = []byte(terminal.SafeLines(string(lines)))
	}
	_, err := w.Write(lines)
	return err
}

// sleep gives the context's error if that ends first.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
