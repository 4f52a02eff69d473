package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/dashboard"
	"github.com/muster-dispatch/muster/consumers/explain"
	"github.com/muster-dispatch/muster/consumers/notifier"
	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/embedded"
	"github.com/muster-dispatch/muster/pipeline/matcher"
	"github.com/muster-dispatch/muster/pipeline/reconciler"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/producers/gateway"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

// service wires the roles of one process, for up and demo.
type service struct {
	listen, token  string
	roles          []telemetry.Role
	endpoints      []notifier.Endpoint
	servers        *serverFlags
	embedded       embedded.Options
	decoder        *arrival.Decoder
	options        *replay.Options
	partitions     int
	retention      time.Duration
	decisionFormat string
	logs           telemetry.Options
	pace           float64 // of the demo's city; 0 in a real market

	// Set by start.
	telemetry *telemetry.Telemetry
	open      *servers
	market    *pipeline.Market
	view      *view.View // for the gateway role
	topics    *topicWatch
	http      *gateway.Server
}

func (s *service) has(role telemetry.Role) bool { return slices.Contains(s.roles, role) }

// start connects, finds or makes the market, and binds the HTTP address.
func (s *service) start(cmd *cobra.Command) (err error) {
	ctx := cmd.Context()
	if s.has(telemetry.Gateway) {
		if err := gateway.CheckAccess(s.listen, s.token); err != nil {
			return usageError{err}
		}
	}
	s.logs.Market, s.logs.Version, s.logs.Logs = s.servers.market, version(), cmd.ErrOrStderr()
	if s.telemetry, err = telemetry.New(ctx, s.logs); err != nil {
		return usageError{err}
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.close(ctx))
		}
	}()
	s.embedded.Logger = s.telemetry.Logger()
	if s.open, err = s.servers.open(ctx, s.embedded, s.has(telemetry.Matcher)); err != nil {
		return err
	}
	settings, err := s.join(ctx, cmd.Flags())
	if err != nil {
		return err
	}
	s.topics = &topicWatch{log: s.open.log, topics: s.market.Needs(), logger: s.telemetry.Logger()}
	s.telemetry.WatchKafka(s.refusals, s.topics.faults)
	o := gateway.Options{
		Addr: s.listen, Token: s.token, Market: s.market.Name, Area: settings.Area, Telemetry: s.telemetry,
		Checks: []gateway.Check{{Name: "kafka", Ping: s.open.log.Ping}}, Refusals: s.refusals,
	}
	if s.open.store != nil {
		o.Checks = append(o.Checks, gateway.Check{Name: "redis", Ping: s.open.store.Ping})
	}
	if s.has(telemetry.Gateway) {
		s.view = view.New(s.market)
		o.Map = dashboard.NewDemo(s.market, s.view, s.pace)
		o.Log, o.Directory = s.open.log, explain.NewDirectory(s.market, s.view)
	}
	s.http, err = gateway.Listen(o)
	return err
}

// refusals lists what stalls this process: whatever Kafka refuses it, and a schema registry for which a record waits.
func (s *service) refusals() []stream.Finding {
	findings := s.open.log.Refusals()
	if s.decoder != nil && s.decoder.Registry != nil && s.decoder.Registry.Stalling() {
		findings = append(findings, stream.Finding{
			Severity: stream.Fault, Code: "registry", Subject: "schema registry", Detail: "it does not give an event's schema, so that event's partition waits",
			Remedy: "bring the registry back, or mend the address or password in --schema-registry; the log has its answer",
		})
	}
	return findings
}

// join finds or makes the market, holds it against the flags that were given, and gives its settings.
func (s *service) join(ctx context.Context, flags *pflag.FlagSet) (settings model.Settings, err error) {
	want := s.options
	env := pipeline.Env{Log: s.open.log, Decoder: s.decoder, Telemetry: s.telemetry}
	s.market, err = pipeline.Ensure(ctx, env, s.servers.market, pipeline.Spec{
		Layout:     pipeline.Layout{Grid: want.Grid(), RadiusKm: want.Settings.Defaults.RadiusKm, Retention: s.retention, DecisionFormat: s.decisionFormat},
		Partitions: s.partitions, Settings: want.Settings,
	})
	if err != nil {
		return settings, err
	}
	m, has := s.market, s.market.Layout
	if flags.Changed("shards") && want.Shards != has.Shards || flags.Changed("cell-km") && want.CellKm != has.CellKm {
		return settings, fmt.Errorf("market %q was made with --shards %d --cell-km %v, and cannot run with --shards %d --cell-km %v: leave the flags out, or make another --market (see docs/operations.md)",
			m.Name, has.Shards, has.CellKm, want.Shards, want.CellKm)
	}
	if format := cmp.Or(has.DecisionFormat, outbound.Avro); flags.Changed("decision-format") && s.decisionFormat != format {
		return settings, fmt.Errorf("market %q was made with --decision-format %s, and cannot change to %s: leave the flag out, or make another --market",
			m.Name, format, s.decisionFormat)
	}
	if has.Replay && s.has(telemetry.Reconciler) {
		return settings, fmt.Errorf("market %q is the record of a replay, and cannot go live: add --roles gateway to look at it", m.Name)
	}
	if flags.Changed("retention") && s.retention != has.Retention {
		s.telemetry.Logger().WarnContext(ctx, "--retention applies only to a new market", "recorded", has.Retention)
	}
	if !s.has(telemetry.Reconciler) {
		return m.Settings(ctx)
	}
	settings, _, err = changeSettings(ctx, m, flags)
	return settings, err
}

// serve runs the roles until the context ends or one of them fails for good.
func (s *service) serve(ctx context.Context) error {
	m := s.market
	attrs := []any{"roles", s.roles, "http", "http://" + s.http.Addr(), "shards", m.Layout.Shards}
	if s.open.embedded != nil {
		attrs = append(attrs, "kafka", s.open.embedded.KafkaAddr())
	}
	s.telemetry.Logger().InfoContext(ctx, "muster is up", attrs...)

	g, ctx := errgroup.WithContext(ctx)
	g.Go(func() error { return s.http.Serve(ctx) })
	g.Go(func() error { s.topics.run(ctx); return nil })
	play := func(role telemetry.Role, run func() error) {
		if !s.has(role) {
			return
		}
		g.Go(func() error {
			if err := run(); err != nil {
				return fmt.Errorf("%s: %w", role, err)
			}
			return nil
		})
	}
	play(telemetry.Gateway, func() error { return followArea(ctx, m, s.http) })
	play(telemetry.Gateway, func() error { s.view.Run(ctx); return nil })
	play(telemetry.Router, func() error { return router.Run(ctx, m) })
	// The matchers outlive a reconciler beside them, which needs them to finish its last round.
	matching, reconciled := ctx, func() {}
	if s.has(telemetry.Reconciler) {
		matching, reconciled = context.WithCancel(context.WithoutCancel(ctx))
	}
	defer reconciled()
	play(telemetry.Matcher, func() error { return matcher.Run(matching, m, s.open.store) })
	play(telemetry.Reconciler, func() error {
		defer reconciled()
		return reconciler.Run(ctx, m, reconciler.Options{})
	})
	play(telemetry.Notifier, func() error {
		return notifier.Run(ctx, m.Log, notifier.Options{Market: m.Name, Endpoints: s.endpoints, Telemetry: s.telemetry})
	})
	return g.Wait()
}

func (s *service) close(ctx context.Context) error {
	defer closeTelemetry(ctx, s.telemetry)
	if s.open == nil {
		return nil
	}
	return s.open.close()
}

func closeTelemetry(ctx context.Context, t *telemetry.Telemetry) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if err := t.Close(ctx); err != nil {
		t.Logger().WarnContext(ctx, "some spans were not exported", "error", err)
	}
}
