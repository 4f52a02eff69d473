package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline"
)

func setCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set",
		Short: "Show or change the settings of a live market",
		Long: `Changes the settings that are named, leaves the rest as they are, and prints them
all. The reconciler takes them up within about a second, and the ledger records
the round from which they hold. The defaults below are those of a new market.` + algorithmHelp(),
		Example: `  muster set
  muster set --market berlin --algorithm best --round 10s --hold 5m`,
		Args: cobra.NoArgs,
	}
	servers, given := addKafkaFlags(cmd), model.DefaultSettings()
	addSettingsFlags(cmd.Flags(), &given)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		if err := checkSettings(&given); err != nil {
			return err
		}
		log, err := servers.dialKafka(ctx, nil)
		if err != nil {
			return err
		}
		defer log.Close()
		m, err := pipeline.Open(ctx, pipeline.Env{Log: log}, servers.market)
		if err != nil {
			return err
		}
		settings, was, err := changeSettings(ctx, m, cmd.Flags())
		if err != nil {
			return err
		}
		before := settingsFlags(&was)
		settingsFlags(&settings).VisitAll(func(f *pflag.Flag) {
			note := ""
			if old := before.Lookup(f.Name).Value.String(); old != f.Value.String() {
				note = fmt.Sprintf(" # was %q", old)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: %q%s\n", f.Name, f.Value, note)
		})
		return nil
	}
	return cmd
}

func settingsFlags(s *model.Settings) *pflag.FlagSet {
	f := pflag.NewFlagSet("settings", pflag.ContinueOnError)
	addSettingsFlags(f, s)
	return f
}

// changeSettings lays the flags that were given over the market's settings, and records the result if it differs.
func changeSettings(ctx context.Context, m *pipeline.Market, given *pflag.FlagSet) (settings, was model.Settings, err error) {
	if was, err = m.Settings(ctx); err != nil {
		return settings, was, err
	}
	settings = was
	settingsFlags(&settings).VisitAll(func(f *pflag.Flag) {
		if err == nil && given.Changed(f.Name) {
			err = f.Value.Set(given.Lookup(f.Name).Value.String())
		}
	})
	if err == nil && settings != was {
		err = m.Set(ctx, &settings)
	}
	return settings, was, err
}
