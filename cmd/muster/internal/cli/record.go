package cli

import (
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/schemas"
)

func addSpanFlags(f *pflag.FlagSet, s *record.Span) {
	f.Var(timeValue{&s.From}, "from", "begin at this `time`: RFC 3339, or a date for its first moment in UTC")
	f.Var(timeValue{&s.To}, "to", "end at this `time`, given likewise")
}

func checkSpan(s record.Span) error {
	if s.From.Set && s.To.Set && s.To.Value < s.From.Value {
		return usagef("--to %v is before --from %v", s.To.Value, s.From.Value)
	}
	return nil
}

type timeValue struct{ to *schemas.Opt[schemas.Time] }

func (timeValue) Type() string { return "time" }

func (v timeValue) String() string {
	if !v.to.Set {
		return ""
	}
	return v.to.Value.String()
}

func (v timeValue) Set(text string) error {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		text = day.Format(time.RFC3339)
	}
	t, err := schemas.ParseTime(text)
	*v.to = schemas.Some(t)
	return err
}

// recordFlags say where a market's record is, and which span of it is wanted.
type recordFlags struct {
	servers           *serverFlags
	archive, registry string
	span              record.Span
}

// addRecordFlags leaves --archive to the commands that can read one.
func addRecordFlags(cmd *cobra.Command) *recordFlags {
	r := &recordFlags{}
	cmd.Flags().SortFlags = false
	addSpanFlags(cmd.Flags(), &r.span)
	r.servers = addKafkaFlags(cmd)
	addRegistryFlag(cmd.Flags(), &r.registry)
	return r
}

func (r *recordFlags) bindArchive(cmd *cobra.Command) {
	cmd.Flags().StringVar(&r.archive, "archive", "", "read this archive `file`, not the live market; - is standard input")
}

func (r *recordFlags) withMarket(cmd *cobra.Command, use func(*pipeline.Market) error) error {
	ctx := cmd.Context()
	decoder, err := newDecoder(r.registry)
	if err != nil {
		return err
	}
	// A quota can make a long record take minutes, and the user should know why.
	log, err := r.servers.dialKafka(ctx, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn})))
	if err != nil {
		return err
	}
	defer log.Close()
	m, err := pipeline.Open(ctx, pipeline.Env{Log: log, Decoder: decoder}, r.servers.market)
	if err != nil {
		return err
	}
	return use(m)
}

// withRecord opens the archive if one is named, and else the live market's record.
func (r *recordFlags) withRecord(cmd *cobra.Command, use func(*record.Record) error) error {
	if r.archive == "" {
		return r.withMarket(cmd, func(m *pipeline.Market) error {
			opened, err := record.FromKafka(cmd.Context(), m, r.span)
			if err != nil {
				return err
			}
			return use(opened)
		})
	}
	in := cmd.InOrStdin()
	if r.archive != "-" {
		file, err := os.Open(r.archive)
		if err != nil {
			return err
		}
		defer file.Close()
		in = file
	}
	opened, err := record.FromArchive(in, r.span)
	if err == nil {
		err = use(opened)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.archive, err)
	}
	return nil
}
