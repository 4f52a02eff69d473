package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/cmd/muster/internal/doctor"
	"github.com/muster-dispatch/muster/consumers/notifier"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/state/store"
)

type doctorFlags struct {
	servers  serverFlags
	options  doctor.Options
	webhooks []string
}

func doctorCommand() *cobra.Command {
	var d doctorFlags
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the servers for a market, and say what to change",
		Long: `Checks the brokers, this user's rights, the topics, the consumer groups, the
clocks and Redis, for a market that exists or one about to be made. Give it the
variables or config file that "muster up" has. It exits 1 if it finds a
fault, and 0 if it has only warnings.

It is safe beside a running market. It writes only to the topic
muster.MARKET.clock and to one Redis key, and deletes both if it may.`,
		Example: `  muster doctor --kafka kafka:9092 --redis redis://redis:6379 --market berlin
  muster doctor --config muster.yaml`,
		Args: cobra.NoArgs,
		RunE: d.run,
	}
	f, spec := cmd.Flags(), &d.options.Spec
	f.SortFlags = false
	d.servers.bindKafka(cmd, defaultBroker)
	d.servers.bindStages(cmd)
	d.servers.bindMarket(cmd)
	f.StringArrayVar(&d.webhooks, "webhook", nil, "check the consumer group of this webhook, a `URL` or NAME=URL; may be repeated")
	markSecret(f, "webhook")
	addGridFlags(f, &spec.Shards, &spec.CellKm)
	addTopicFlags(f, &spec.Partitions, &spec.Retention)
	return cmd
}

func (d *doctorFlags) run(cmd *cobra.Command, _ []string) (err error) {
	o := &d.options
	o.Market = d.servers.market
	if o.Kafka, err = d.servers.kafkaConfig(nil); err != nil {
		return err
	}
	if err := o.Spec.Validate(); err != nil {
		return usageError{err}
	}
	if err := checkTopicFlags(o.Spec.Partitions, o.Spec.Retention); err != nil {
		return err
	}
	if o.Groups, err = groupsOf(o.Market, d.webhooks); err != nil {
		return usageError{err}
	}
	if d.servers.redis != "" {
		redis, err := store.Dial(d.servers.redis, o.Market)
		if err != nil {
			return usagef("--redis: %v", err)
		}
		defer redis.Close()
		o.Redis = redis
	}
	findings := doctor.Examine(cmd.Context(), *o)
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	if faults := printFindings(cmd.OutOrStdout(), findings); faults > 0 {
		return fmt.Errorf("market %q: faults to mend: %d", o.Market, faults)
	}
	return nil
}

// groupsOf names the consumer groups of a market with these webhooks.
func groupsOf(market string, webhooks []string) ([]string, error) {
	var groups []string
	for _, role := range []telemetry.Role{telemetry.Router, telemetry.Matcher, telemetry.Reconciler} {
		groups = append(groups, stream.Group(market, string(role)))
	}
	const anySecret = "AAAA" // only the names matter here, and nothing is signed
	endpoints, err := notifier.ParseEndpoints(webhooks, []string{anySecret})
	for _, endpoint := range endpoints {
		groups = append(groups, stream.Group(market, string(telemetry.Notifier)+"."+endpoint.String()))
	}
	return groups, err
}

func printFindings(out io.Writer, findings []stream.Finding) (faults int) {
	labels := map[stream.Severity]string{stream.Sound: "ok", stream.Warning: "warning", stream.Fault: "FAULT"}
	for _, f := range findings {
		fmt.Fprintf(out, "%-8s %s\n", labels[f.Severity], terminal.Safe(f.Subject+": "+f.Detail))
		if f.Remedy != "" {
			fmt.Fprintf(out, "%-8s -> %s\n", "", terminal.Safe(f.Remedy))
		}
		if f.Severity == stream.Fault {
			faults++
		}
	}
	return faults
}
