package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/consumers/notifier"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

type resendFlags struct {
	*serverFlags
	endpoint      string
	list, discard bool
	patience      time.Duration
}

func resendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "resend [--list | --discard [ID…]]",
		Short: "Send parked notifications again",
		Long: `Have the running notifier try again the decisions that it could not deliver to a
webhook, and report how that went. The exit status is 1 if any stays parked.

A parked decision holds back the later ones about the same worker or task. If an
endpoint will never take it, discard it, and those go ahead.`,
		Example: `  muster resend --list
  muster resend --kafka kafka-1:9092 --market berlin
  muster resend --discard 5f5b0c2fa354ea38c3d5d8121dfff444`,
	}
	f, flags := resendFlags{serverFlags: addKafkaFlags(cmd)}, cmd.Flags()
	flags.StringVar(&f.endpoint, "endpoint", "", "only the webhook of this `name`, as --list shows it")
	flags.BoolVar(&f.list, "list", false, "show what is parked and why, and send nothing")
	flags.BoolVar(&f.discard, "discard", false, "give up the parked decisions with the ids that follow, or all of them")
	flags.DurationVar(&f.patience, "patience", time.Minute, "stop waiting when nothing has been delivered for this `long`")
	cmd.RunE = func(cmd *cobra.Command, ids []string) error {
		switch {
		case f.list && f.discard:
			return usagef("choose one of --list and --discard")
		case len(ids) > 0 && !f.discard:
			return usagef("ids go with --discard; a resend takes everything, to keep the order")
		}
		log, err := f.dialKafka(cmd.Context(), nil)
		if err != nil {
			return err
		}
		defer log.Close()
		if !f.list && !f.discard {
			return f.resend(cmd, log)
		}
		parked, err := notifier.ListParked(cmd.Context(), log, f.market, f.endpoint)
		switch {
		case err != nil:
			return err
		case f.list:
			return printParked(cmd.OutOrStdout(), parked)
		}
		return f.discardParked(cmd, log, parked, ids)
	}
	return cmd
}

func (f *resendFlags) resend(cmd *cobra.Command, log stream.Log) error {
	delivered, left, err := notifier.Resend(cmd.Context(), log, f.market, f.endpoint, f.patience)
	outcome := fmt.Sprintf("%s delivered, %s still parked", terminal.Count(delivered), terminal.Count(len(left)))
	switch {
	case errors.Is(err, notifier.ErrNoAnswer):
		return fmt.Errorf("%s; %w; the request stands, and a notifier with that webhook will carry it out", outcome, err)
	case err != nil:
		return err
	case len(left) > 0:
		return fmt.Errorf("%s; the first, %s, for %s: %s", outcome, left[0].ID, left[0].Endpoint, left[0].Reason)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), outcome)
	return err
}

func (f *resendFlags) discardParked(cmd *cobra.Command, log stream.Log, parked []notifier.Parked, ids []string) error {
	for _, id := range ids {
		if !slices.ContainsFunc(parked, func(p notifier.Parked) bool { return p.ID == id }) {
			return fmt.Errorf("no decision %q is parked; nothing was discarded", id)
		}
	}
	if len(ids) > 0 {
		parked = slices.DeleteFunc(parked, func(p notifier.Parked) bool { return !slices.Contains(ids, p.ID) })
	}
	if err := notifier.Discard(cmd.Context(), log, f.market, parked); err != nil {
		return err
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s discarded\n", terminal.Count(len(parked)))
	return err
}

func printParked(w io.Writer, parked []notifier.Parked) error {
	if len(parked) == 0 {
		_, err := fmt.Fprintln(w, "nothing is parked")
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ENDPOINT\tDECISION\tTYPE\tABOUT\tREASON")
	for _, p := range parked {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", terminal.Safe(p.Endpoint), terminal.Safe(p.ID), p.Decision.Type,
			terminal.Safe(p.Decision.Task+p.Decision.Worker), terminal.Safe(p.Reason))
	}
	return table.Flush()
}
