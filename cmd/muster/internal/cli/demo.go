package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/producers/publisher"
	"github.com/muster-dispatch/muster/schemas"
)

type demo struct {
	service
	city generate.City
	span time.Duration
}

func demoCommand() *cobra.Command {
	d := demo{city: generate.DefaultCity()}
	d.roles, d.partitions, d.retention, d.logs.LogLevel = allRoles, pipeline.DefaultPartitions, time.Hour, "warn"
	d.servers, d.options = &serverFlags{market: "demo"}, &replay.Options{Settings: model.DefaultSettings(), Shards: 4}
	d.options.Settings.Round = time.Second
	// A little short of workers, so that shards contend for them and some tasks wait or expire.
	d.city.Workers, d.city.OrdersPerHour = 300, 400
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch a generated city being dispatched",
		Long: `Plays a generated city, sped up, through the real stages on the embedded servers,
prints the decisions as they are made, and serves the live map. Nothing is kept.`,
		Example: `  muster demo
  muster demo --for 1h --workers 2000 --orders-per-hour 3000 --shards 16`,
		Args: cobra.NoArgs,
		RunE: d.run,
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.DurationVar(&d.span, "for", 0, "stop after this long (default 10m on a terminal, else 20s)")
	f.StringVar(&d.listen, "listen", "127.0.0.1:0", "serve the map on this loopback `address`; port 0 takes a free one")
	f.IntVar(&d.city.Workers, "workers", d.city.Workers, "workers on duty at once")
	f.Float64Var(&d.city.OrdersPerHour, "orders-per-hour", d.city.OrdersPerHour, "in the city's own time")
	f.Float64Var(&d.city.Pace, "pace", 90, "make everything this many times as fast")
	f.Uint64Var(&d.city.Seed, "seed", d.city.Seed, "seed of the city")
	f.Var((*algorithmValue)(&d.options.Settings.Algorithm), "algorithm", "how crews are formed")
	f.IntVar(&d.options.Shards, "shards", d.options.Shards, "how many shards share the city")
	return cmd
}

func (d *demo) run(cmd *cobra.Command, _ []string) (err error) {
	out := cmd.OutOrStdout()
	if d.span == 0 {
		if d.span = 20 * time.Second; terminal.Is(out) {
			d.span = 10 * time.Minute
		}
	}
	d.city.Start, d.city.Span = schemas.TimeOf(time.Now()), time.Duration(float64(d.span)*d.city.Pace)
	events, err := d.city.Events()
	if err := errors.Join(err, d.options.Validate()); err != nil {
		return usageError{err}
	}
	d.pace = d.city.Pace
	if err := d.start(cmd); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.close(cmd.Context())) }()
	address := "http://" + d.http.Addr() + "/"
	fmt.Fprintf(out, "A city of %s on %s, at %v times real speed, for %v. Ctrl-C stops it.\nLive map: %s\n\n",
		plural(d.city.Workers, "worker"), plural(d.options.Shards, "shard"), d.city.Pace, d.span, address)

	ctx, stop := context.WithTimeout(cmd.Context(), d.span)
	defer stop()
	g, running := errgroup.WithContext(ctx)
	feed := demoFeed{out: out, address: address}
	g.Go(func() error { return d.serve(running) })
	g.Go(func() error {
		return unlessEnded(running, feed.follow(running, subscriber.New(d.open.log, d.market.Name)))
	})
	g.Go(func() error {
		sender := eventSender{to: publisher.New(d.open.log, d.market.Name), asNow: true, progress: terminal.StartProgress(io.Discard, "", "", 0)}
		defer sender.progress.Stop()
		return unlessEnded(running, sender.send(running, func(yield func(schemas.Event, error) bool) {
			events(func(e schemas.Event) bool { return yield(e, nil) })
		}))
	})
	if err := g.Wait(); err != nil {
		return err
	}
	fmt.Fprintf(out, "\n%s\nNext: \"muster up\" runs a market of your own, and \"muster run FILE\" replays your history.\n", feed.totals())
	return nil
}

func unlessEnded(ctx context.Context, err error) error {
	if deadline, ok := ctx.Deadline(); ctx.Err() != nil || ok && time.Until(deadline) <= 0 {
		return nil //nolint:nilerr // the end of the demo is no failure
	}
	return err
}

// demoFeed prints decisions for a person to watch.
type demoFeed struct {
	out                        io.Writer
	address                    string
	assigned, revoked, expired int
	lines                      int
}

func (f *demoFeed) follow(ctx context.Context, from *subscriber.Subscriber) error {
	const remindEvery = 40 // lines, so that the address stays on the screen
	for message, err := range from.Follow(ctx, subscriber.Cursor{}) {
		if err != nil {
			return err
		}
		d := &message.Decision
		if what := f.describe(d); what != "" {
			fmt.Fprintf(f.out, "%s  %-8s  %-8s  %s\n", d.Time.UTC().Local().Format(time.TimeOnly), d.Type, d.Task, terminal.Safe(what))
			if f.lines++; f.lines%remindEvery == 0 {
				fmt.Fprintf(f.out, "-- %s  Live map: %s\n", f.totals(), f.address)
			}
		}
	}
	return nil
}

func (f *demoFeed) describe(d *schemas.Decision) string {
	switch d.Type {
	case schemas.Assigned:
		f.assigned++
		var crew []string
		for _, m := range d.Crew {
			crew = append(crew, fmt.Sprintf("%s (%s)", m.Worker, strings.Join(append(slices.Clone(m.Skills), fmt.Sprintf("%.1f km", m.Km)), ", ")))
		}
		return fmt.Sprintf("utility %6.2f  %s", d.Utility.Float(), strings.Join(crew, " + "))
	case schemas.Revoked:
		f.revoked++
		return fmt.Sprintf("%s; frees %s", d.Reason, strings.Join(d.Workers, ", "))
	case schemas.Expired:
		f.expired++
		return fmt.Sprintf("%s: %s", d.Reason, d.Detail)
	default:
		return ""
	}
}

func (f *demoFeed) totals() string {
	return fmt.Sprintf("%s assigned, %s revoked, %s expired.", terminal.Count(f.assigned), terminal.Count(f.revoked), terminal.Count(f.expired))
}
