package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
)

func auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Verify a market's record",
		Long: `Checks the ledger's hash chain, that the events are the ones that it consumed,
that every decision keeps the rules, and that the published decisions match it.
It exits 1 at the first round that fails, and names it. It writes nothing.

The chain shows that the record is consistent with itself. To show that it has
not been rewritten as a whole, keep the head somewhere else and give it as --head.`,
		Example: `  muster audit --kafka kafka:9092 --market berlin
  muster audit --archive tuesday.avro --recompute --head "$(cat tuesday.head)"`,
		Args: cobra.NoArgs,
	}
	var o audit.Options
	cmd.Flags().BoolVar(&o.Recompute, "recompute", false, "also solve each round again, and compare the bytes")
	head := cmd.Flags().String("head", "", "require that some round has this `hash`, printed by an earlier audit")
	source := addRecordFlags(cmd)
	source.bindArchive(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if err := checkSpan(source.span); err != nil {
			return err
		}
		if *head != "" {
			if o.Head, err = ledger.ParseHash(*head); err != nil {
				return usagef("--head: %w", err)
			}
		}
		progress := terminal.StartProgress(cmd.ErrOrStderr(), "auditing", "rounds", 0)
		o.Progress = func() { progress.Add(1) }
		var report audit.Report
		if source.archive != "" {
			err = source.withRecord(cmd, func(r *record.Record) (err error) {
				report, err = audit.Record(cmd.Context(), r, o)
				return err
			})
		} else {
			err = source.withMarket(cmd, func(m *pipeline.Market) (err error) {
				report, err = audit.Market(cmd.Context(), m, source.span, o)
				return err
			})
		}
		if progress.Stop(); err == nil {
			writeAudit(cmd.OutOrStdout(), &report)
		}
		return err
	}
	return cmd
}

func writeAudit(w io.Writer, r *audit.Report) {
	line := func(show bool, format string, args ...any) {
		if show {
			fmt.Fprintf(w, format+"\n", args...)
		}
	}
	line(r.Last < r.First, "ok: there is no closed round to audit")
	line(r.Last >= r.First, "ok: rounds %d to %d, %v to %v, with %s and %s",
		r.First, r.Last, r.From, r.To, plural(int(r.Events), "event"), plural(int(r.Decisions), "decision"))
	line(r.UnderEarlierRules > 0, "checked under the earlier rules by which they were held: rounds %d to %d", r.First, r.First+r.UnderEarlierRules-1)
	line(r.NotRecomputed > 0, "not recomputed, since the solvers have changed: the choice of crews and the reasons for expiry in %s; in %s of those, today's solvers assign the same",
		plural(int(r.NotRecomputed), "such round"), terminal.Count(int(r.SameCrews)))
	line(r.Recomputed > 0, "solved again, with the same bytes: %s", plural(int(r.Recomputed), "round"))
	line(r.First > 1 && !r.Unanchored, "earlier rounds are not covered: it began from the checkpoint after round %d", r.First-1)
	line(r.Unanchored, "earlier rounds are not covered, and the ledger does not name the checkpoint that it began from")
	line(r.Unproven, "an archive of version 1 cannot show that no later round was left out; check its head against the market's")
	line(r.Trimmed > 0, "not compared with assignments, where retention has removed them: %s", plural(int(r.Trimmed), "decision"))
	line(r.Unpublished > 0, "not yet on assignments when the audit began: %s", plural(int(r.Unpublished), "decision"))
	line(r.OldRepeats > 0, "too old to compare: %s on assignments", plural(int(r.OldRepeats), "repeat"))
	line(r.KeptHeadAt.Set, "the head that was given is that of round %d", r.KeptHeadAt.Value)
	line(true, "head %v", r.Head)
}
