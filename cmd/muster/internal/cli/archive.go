package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/terminal"
)

func archiveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "archive --out FILE",
		Short: "Save a market's record as a file",
		Long: `Saves a market's events, ledger and decisions as one compressed Avro container
file, which audit, explain, run and compare read, as do standard Avro tools. It
begins at the market's last checkpoint before --from, so it may hold a little more.`,
		Example: `  muster archive --kafka kafka:9092 --market berlin --out berlin.avro
  muster archive --from 2026-01-06 --to 2026-01-07 --out tuesday.avro`,
		Args: cobra.NoArgs,
	}
	out := cmd.Flags().String("out", "", "write the archive to this `file`; - is standard output")
	source := addRecordFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *out == "" {
			return usagef("name the archive with --out")
		}
		if err := checkSpan(source.span); err != nil {
			return err
		}
		return source.withRecord(cmd, func(r *record.Record) error {
			var saved record.Saved
			err := writeOutput(cmd, *out, func(w io.Writer) (err error) {
				progress := terminal.StartProgress(cmd.ErrOrStderr(), "saving", "rounds", 0)
				defer progress.Stop()
				saved, err = r.Save(cmd.Context(), w, func() { progress.Add(1) })
				return err
			})
			if err == nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "saved %s from round %d of market %s, with %s and %s\nhead %v\n", plural(int(saved.Rounds), "round"),
					r.After+1, r.Market, plural(int(saved.Events), "event"), plural(int(saved.Decisions), "decision"), saved.Head)
			}
			return err
		})
	}
	return cmd
}
