package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/consumers/notifier"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/producers/gateway"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

var allRoles = []telemetry.Role{telemetry.Gateway, telemetry.Router, telemetry.Matcher, telemetry.Reconciler, telemetry.Notifier}

// shortestRetention leaves room for the quarter of it after which a checkpoint is renewed, and for a restart.
const shortestRetention = time.Minute

type upFlags struct {
	service
	roleNames, webhooks, secrets []string
	tokens                       []string
	registry                     string
}

func upCommand() *cobra.Command {
	var u upFlags
	cmd := &cobra.Command{
		Use:   "up",
		Short: "Run a live market",
		Long: `Runs the live service until it is stopped: every role, unless --roles names some.
With no --kafka it also runs an embedded broker and Redis on loopback, which keep
their records in --data-dir. They suit a laptop or a trial, not production.

The first process to start makes the market and records its settings. Later ones
follow the record, except that a reconciler changes the settings that it is given
explicitly, as "muster set" does. --shards, --cell-km and --decision-format cannot
change.` + algorithmHelp(),
		Example: `  muster up --data-dir ./muster-data
  muster up --kafka kafka:9092 --redis redis://redis:6379 --market berlin --shards 16
  muster up --kafka kafka:9092 --redis redis://redis:6379 --market berlin --roles matcher --listen 127.0.0.1:8081`,
		Args: cobra.NoArgs,
		RunE: u.run,
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&u.listen, "listen", gateway.DefaultAddr, "serve HTTP on this `address`; any but loopback needs --token")
	f.StringArrayVar(&u.tokens, "token", nil, "require this bearer `token` on the routes under /v1/; to accept several, repeat it or part them with spaces")
	f.StringSliceVar(&u.roleNames, "roles", nil, "run only this `list` of gateway, router, matcher, reconciler and notifier")
	f.StringArrayVar(&u.webhooks, "webhook", nil, "deliver decisions to this `URL`, or NAME=URL; may be repeated")
	f.StringArrayVar(&u.secrets, "webhook-secret", nil, "sign deliveries with this `secret`: one for all webhooks, or one each; \"NEW OLD\" signs with both")
	f.StringVar(&u.embedded.DataDir, "data-dir", "", "keep the embedded servers' records in this `folder` (default: a temporary one, lost on exit)")
	f.StringVar(&u.embedded.KafkaListen, "kafka-listen", defaultBroker, "the embedded broker's loopback `address`")
	u.servers = addServerFlags(cmd)
	u.servers.bindMarket(cmd)
	addRegistryFlag(f, &u.registry)
	f.StringVar(&u.decisionFormat, "decision-format", outbound.Avro, "how a new market writes decisions to Kafka: `avro`, json, or confluent with --schema-registry")
	u.options = addReplayFlags(f, addSettingsFlags)
	addTopicFlags(f, &u.partitions, &u.retention)
	f.StringVar(&u.logs.LogFormat, "log-format", "text", "`text` or json")
	f.StringVar(&u.logs.LogLevel, "log-level", "info", "debug, `info`, warn or error")
	markSecret(f, "token", "webhook", "webhook-secret")
	return cmd
}

func (u *upFlags) run(cmd *cobra.Command, _ []string) (err error) {
	if err := u.check(cmd); err != nil {
		return err
	}
	if err := u.start(cmd); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, u.close(cmd.Context())) }()
	if u.open.embedded != nil && u.embedded.DataDir == "" {
		u.telemetry.Logger().Warn("with no --data-dir, the market is lost when this process stops")
	}
	return u.serve(cmd.Context())
}

func (u *upFlags) check(cmd *cobra.Command) (err error) {
	if err := checkReplay(u.options); err != nil {
		return err
	}
	u.token = strings.Join(u.tokens, " ")
	if u.roles, err = parseRoles(u.roleNames); err != nil {
		return usageError{err}
	}
	if u.endpoints, err = notifier.ParseEndpoints(u.webhooks, u.secrets); err != nil {
		return usageError{err}
	}
	if err := outbound.CheckFormat(u.decisionFormat); err != nil {
		return usagef("--decision-format: %v", err)
	}
	if u.decoder, err = newDecoder(u.registry); err != nil {
		return err
	}
	switch {
	case u.servers.brokers != "" && cmd.Flags().Changed("kafka-listen"):
		return usagef("--kafka-listen is for the embedded broker, and --kafka names another")
	case u.decisionFormat == outbound.Confluent && u.registry == "":
		return usagef("--decision-format confluent needs --schema-registry")
	case len(u.roles) == 1 && u.has(telemetry.Notifier) && len(u.endpoints) == 0:
		return usagef("a notifier alone needs --webhook")
	}
	return checkTopicFlags(u.partitions, u.retention)
}

// addTopicFlags binds the flags that shape a new market's topics. Call checkTopicFlags once they are parsed.
func addTopicFlags(f *pflag.FlagSet, partitions *int, retention *time.Duration) {
	f.IntVar(partitions, "partitions", pipeline.DefaultPartitions, "partitions of a new market's arrivals, and so the most routers that can share it")
	f.DurationVar(retention, "retention", pipeline.DefaultRetention, "how long a new market's record is kept; 0 is for ever")
}

func checkTopicFlags(partitions int, retention time.Duration) error {
	switch {
	case partitions < 1 || partitions > 1024:
		return usagef("--partitions is %d; it must be from 1 to 1024", partitions)
	case retention != 0 && retention < shortestRetention:
		return usagef("--retention is %v; it must be 0 or at least %v", retention, shortestRetention)
	}
	return nil
}

func parseRoles(names []string) ([]telemetry.Role, error) {
	if len(names) == 0 {
		return allRoles, nil
	}
	var roles []telemetry.Role
	for _, name := range names {
		role := telemetry.Role(strings.TrimSpace(name))
		if !slices.Contains(allRoles, role) {
			return nil, fmt.Errorf("--roles: there is no role %q; choose from %v", name, allRoles)
		}
		roles = append(roles, role)
	}
	return roles, nil
}

func addRegistryFlag(f *pflag.FlagSet, url *string) {
	f.StringVar(url, "schema-registry", "", "read Confluent-framed events with the registry at this `URL`")
	markSecret(f, "schema-registry")
}

func newDecoder(registry string) (*arrival.Decoder, error) {
	var d arrival.Decoder
	if registry != "" {
		var err error
		if d.Registry, err = arrival.NewRegistry(registry); err != nil {
			return nil, usagef("--schema-registry: %v", err)
		}
	}
	return &d, nil
}
