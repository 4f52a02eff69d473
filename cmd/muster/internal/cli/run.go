package cli

import (
	"cmp"
	"context"
	"io"
	"iter"
	"runtime/pprof"
	"time"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
)

// engine turns events into decisions, as replay.Run does.
type engine func(context.Context, iter.Seq2[schemas.Event, error], replay.Options, func(*schemas.Decision) error) (replay.Summary, error)

type runFlags struct {
	out, summary, cpuProfile string
	input                    *historyFlags
	replay                   *replay.Options
	via                      *viaFlags
	engine                   engine
}

func runCommand() *cobra.Command {
	var r runFlags
	cmd := &cobra.Command{
		Use:   "run FILE...",
		Short: "Replay files of events and decide every task",
		Long: `Replays events on their own clock. A file may be compressed (.gz) or an archive, and
- is standard input. Decisions go to --out as JSON Lines, and a summary to standard
error. The same files and settings always give the same decisions.` + algorithmHelp(),
		Example: `  muster run day.jsonl --round 1m --out decisions.jsonl
  muster run tasks.csv workers.csv --algorithm gdc --shards 4 --summary summary.json
  muster run day.jsonl --shards 4 --via kafka --out decisions.jsonl
  muster generate city | muster run - --round 1m --hold 10m --out -`,
		Args: needFiles,
		RunE: r.run,
	}
	f := cmd.Flags()
	f.StringVar(&r.out, "out", "", "write the decisions to this `file`; - is standard output")
	f.StringVar(&r.summary, "summary", "", "write the summary as JSON to this `file`")
	r.input = addHistoryFlags(f)
	r.replay = addReplayFlags(f, addSettingsFlags)
	r.via = addViaFlags(cmd)
	f.StringVar(&r.cpuProfile, "cpuprofile", "", "write a CPU profile to this `file`")
	f.Lookup("cpuprofile").Hidden = true
	return cmd
}

func (r *runFlags) run(cmd *cobra.Command, paths []string) error {
	if r.out == "-" && r.summary == "-" {
		return usagef("--out and --summary cannot both be standard output")
	}
	if err := cmp.Or(checkReplay(r.replay), refuseOverwrite(paths, r.out, r.summary, r.cpuProfile)); err != nil {
		return err
	}
	var err error
	if r.engine, err = r.via.engine(cmd); err != nil {
		return err
	}
	began := time.Now()
	var summary runSummary
	// The outputs are opened first, so that a bad path shows before the long work.
	err = writeOptional(cmd, r.summary, func(summaryFile io.Writer) error {
		err := writeOptional(cmd, r.out, func(decisions io.Writer) error {
			return withCPUProfile(cmd, r.cpuProfile, func() (err error) {
				summary, err = r.replayFiles(cmd, paths, decisions)
				return err
			})
		})
		if err != nil {
			return err
		}
		return summary.writeJSON(summaryFile)
	})
	if err == nil {
		summary.writeText(cmd.ErrOrStderr(), time.Since(began), r.out)
	}
	return err
}

func (r *runFlags) replayFiles(cmd *cobra.Command, paths []string, decisions io.Writer) (runSummary, error) {
	source, err := r.input.open(cmd, paths, &r.replay.Settings)
	if err != nil {
		return runSummary{}, err
	}
	defer source.Close()

	status := cmd.ErrOrStderr()
	if r.out == "-" { // the decisions, or whatever reads them, may have the terminal
		status = io.Discard
	}
	progress := terminal.StartProgress(status, "replaying", "events", int64(source.Count()))
	defer progress.Stop()

	options, rejected, watched := *r.replay, 0, terminal.Is(cmd.ErrOrStderr())
	options.Refused = func(e *schemas.Event, why string) {
		switch rejected++; {
		case !watched || rejected <= rejectionsOnATerminal:
			progress.Above(func() { warnf(cmd, "rejected %s %q at %v: %s", e.Type, e.ID, e.Time, why) })
		case rejected == rejectionsOnATerminal+1:
			progress.Above(func() { warnf(cmd, "more events were rejected; to list them all, add 2> FILE") })
		}
	}
	var line []byte
	summary, err := r.engine(cmd.Context(), withProgress(source, progress), options, func(d *schemas.Decision) error {
		if r.out == "" {
			return nil
		}
		line = append(d.AppendJSON(line[:0]), '\n')
		_, err := decisions.Write(line)
		return err
	})
	return newRunSummary(summary, &options, source.Skipped()), err
}

// rejectionsOnATerminal keeps a long day's rejections from scrolling everything else away. A file or a pipe gets them all.
const rejectionsOnATerminal = 10

func withProgress(source *pastEvents, progress *terminal.Progress) iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		for e, err := range source.Events() {
			if !yield(e, err) {
				return
			}
			progress.Add(1)
		}
	}
}

// writeOptional is writeOutput for a file that the user need not ask for.
func writeOptional(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == "" {
		return write(io.Discard)
	}
	return writeOutput(cmd, path, write)
}

// withCPUProfile keeps the profile even if work fails, since a run that is too
// slow is usually interrupted.
func withCPUProfile(cmd *cobra.Command, path string, work func() error) error {
	if path == "" {
		return work()
	}
	var errWork error
	errWrite := writeOutput(cmd, path, func(w io.Writer) error {
		if err := pprof.StartCPUProfile(w); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
		errWork = work()
		return nil
	})
	return cmp.Or(errWork, errWrite)
}
