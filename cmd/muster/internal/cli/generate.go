package cli

import (
	"fmt"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate WORKLOAD",
		Short: "Make synthetic events: a city, a paper's workload, or a workforce",
		Long: `Writes events as JSON Lines, in time order. The same flags give the same bytes,
and any size can be written in little memory. A range is written 5-10.`,
		Example: `  muster generate city --out city.jsonl.gz
  muster generate mssc --tasks 1000 | muster run - --round 2m --algorithm gdc
  muster generate workforce tasks.jsonl --out workers.jsonl`,
	}
	for _, kind := range workloadKinds() {
		cmd.AddCommand(generateKindCommand(kind))
	}
	cmd.AddCommand(generateWorkforceCommand())
	return cmd
}

func generateKindCommand(kind workloadKind) *cobra.Command {
	cmd := &cobra.Command{
		Use:   kind.name,
		Short: kind.short,
		Example: fmt.Sprintf("  muster generate %[1]s | muster run - %[2]s\n  muster generate %[1]s %[3]s --out %[1]s.jsonl.gz",
			kind.name, kind.runWith, kind.example),
		Args: cobra.NoArgs,
	}
	workload := kind.bind(cmd.Flags())
	out := addEventsOutFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		events, err := workload.Events()
		if err != nil {
			return usagef("--%w", err)
		}
		return writeGenerated(cmd, *out, events)
	}
	return cmd
}

func generateWorkforceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "workforce FILE...",
		Short: "Workers for files of tasks",
		Long: `Makes workers who turn up where and when the tasks do, with the skills that
those need. It writes the workers alone; give both files to run or compare.`,
		Example: `  muster generate workforce tasks.jsonl --workers 200 --out workers.jsonl
  muster run tasks.jsonl workers.jsonl --round 1m`,
		Args: needFiles,
	}
	p, f := generate.DefaultWorkforce(), cmd.Flags()
	f.Uint64Var(&p.Seed, "seed", p.Seed, seedUsage)
	f.IntVar(&p.Workers, "workers", p.Workers, "number of workers, each on one shift (default one for every four tasks)")
	f.DurationVar(&p.Shift, "shift", p.Shift, "how long each stays")
	rangeVar(f, &p.WorkerSkills, "worker-skills", "skills that a worker has")
	f.IntVar(&p.MaxTasks, "max-tasks", p.MaxTasks, "tasks that a worker holds at once")
	f.Float64Var(&p.SpreadKm, "spread-km", p.SpreadKm, "how far from a task a worker usually starts")
	out := addEventsOutFlag(cmd)
	input := addFileFlags(f)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := p.Check(); err != nil {
			return usagef("--%w", err)
		}
		if err := refuseOverwrite(paths, *out); err != nil {
			return err
		}
		source, err := input.open(cmd, paths, schemas.Area{})
		if err != nil {
			return err
		}
		defer source.Close()
		p.Tasks = source.Events()
		events, err := p.Events()
		if err != nil {
			return err
		}
		return writeGenerated(cmd, *out, events)
	}
	return cmd
}

// addEventsOutFlag ends a generator's flags. A market's settings share some of
// their names (--seed, --radius-km), so they are not read from its config.
func addEventsOutFlag(cmd *cobra.Command) *string {
	out := cmd.Flags().String("out", "-", "write to this `file`; .gz compresses it")
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(markCommandLineOnly)
	return out
}

func writeGenerated(cmd *cobra.Command, path string, events iter.Seq[schemas.Event]) error {
	status := cmd.ErrOrStderr()
	if path == "-" {
		status = io.Discard // the next command in the pipe has the terminal
	}
	progress := terminal.StartProgress(status, "generating", "events", 0)
	count := 0
	err := writeOutput(cmd, path, func(w io.Writer) error {
		var line []byte
		for e := range events {
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			line = append(e.AppendJSON(line[:0]), '\n')
			if _, err := w.Write(line); err != nil {
				return err
			}
			count++
			progress.Add(1)
		}
		return nil
	})
	progress.Stop()
	if err == nil {
		fmt.Fprintf(status, "wrote %s events to %s\n", terminal.Count(count), terminal.Safe(path))
	}
	return err
}
