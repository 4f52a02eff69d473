package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/consumers/compare"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/replay"
)

var reportFormats = map[string]func(*compare.Report, io.Writer) error{
	"text": (*compare.Report).WriteText,
	"csv":  (*compare.Report).WriteCSV,
	"json": (*compare.Report).WriteJSON,
	"html": (*compare.Report).WriteHTML,
}

type compareFlags struct {
	algorithms  []string
	out, format string
	experiment  experimentFlags
	input       *historyFlags
	replay      *replay.Options
}

func compareCommand() *cobra.Command {
	var c compareFlags
	cmd := &cobra.Command{
		Use:   "compare [FILE...]",
		Short: "Replay the same events under several algorithms",
		Long: `Replays files, or a generated workload, under each algorithm in turn, and
reports utility, the share of tasks assigned, km, waits, time and memory.

A wait runs from when a task could first start to when its work does. Time and
CPU cover the whole replay, and solving is the time spent proposing crews.
Memory is the most that a garbage collection found live. An algorithm that
refuses the input gets a row that says why.` + algorithmHelp(),
		Example: `  muster compare day.jsonl --round 1m --algorithms best,greedy,gdc
  muster compare day.jsonl --round 1m --algorithms all --out report.html
  muster compare --generate mwatp --round 0 --algorithms fast-planning,delay-planning,nnh \
      --vary workers=100,200,300,400,500 --seeds 3 --out figure.html`,
		RunE: c.run,
	}
	f := cmd.Flags()
	f.StringSliceVar(&c.algorithms, "algorithms", []string{"best", "greedy", "online-greedy"}, "the `names` to compare, or all")
	f.StringVar(&c.out, "out", "-", "write the report to this `file`")
	f.StringVar(&c.format, "format", "", "text, csv, json or html (default: by the ending of --out, else text)")
	c.experiment.add(f)
	c.input = addHistoryFlags(f)
	c.replay = addReplayFlags(f, addTuningFlags)
	return cmd
}

func (c *compareFlags) run(cmd *cobra.Command, paths []string) error {
	names, errNames := chooseAlgorithms(c.algorithms)
	write, errFormat := c.writer()
	if err := cmp.Or(errNames, errFormat, checkReplay(c.replay), c.experiment.check(paths), refuseOverwrite(paths, c.out)); err != nil {
		return err
	}
	report := &compare.Report{Title: fileNames(paths), Settings: c.describeSettings(cmd.Flags())}
	var cases []compare.Case
	if len(paths) == 0 {
		var err error
		if cases, err = c.experiment.cases(report); err != nil {
			return err
		}
	} else {
		source, err := c.input.open(cmd, paths, &c.replay.Settings)
		if err != nil {
			return err
		}
		defer source.Close()
		cases = []compare.Case{{Samples: []compare.Events{source.Events()}}}
	}
	// Opened first, so that a bad path shows before the long work.
	return writeOutput(cmd, c.out, func(w io.Writer) (err error) {
		progress := terminal.StartProgress(cmd.ErrOrStderr(), "comparing", "replays", int64(len(cases)*len(cases[0].Samples)*len(names)))
		report.Rows, err = compare.Run(cmd.Context(), cases, compare.Options{Algorithms: names, Replay: *c.replay, Replayed: func() { progress.Add(1) }})
		progress.Stop()
		if err != nil {
			return err
		}
		return write(report, w)
	})
}

func chooseAlgorithms(asked []string) ([]string, error) {
	var names []string
	for _, name := range asked {
		chosen := algorithms.All()
		if name = strings.TrimSpace(name); name != "all" {
			a, err := algorithms.Find(name)
			if err != nil {
				return nil, usagef("--algorithms: %w", err)
			}
			chosen = []algorithms.Algorithm{a}
		}
		for _, a := range chosen {
			if !slices.Contains(names, a.Name) {
				names = append(names, a.Name)
			}
		}
	}
	if len(names) == 0 {
		return nil, usagef("--algorithms: name at least one")
	}
	return names, nil
}

func (c *compareFlags) writer() (func(*compare.Report, io.Writer) error, error) {
	format := c.format
	if format == "" {
		format = strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(c.out), ".gz")), ".")
		if reportFormats[format] == nil {
			format = "text"
		}
	}
	if reportFormats[format] == nil {
		return nil, usagef("--format: %q is not text, csv, json or html", format)
	}
	return reportFormats[format], nil
}

// fileNames leaves out the folders, since a report is often passed on.
func fileNames(paths []string) string {
	var names []string
	for _, path := range paths {
		if path == "-" {
			path = "standard input"
		}
		names = append(names, filepath.Base(path))
	}
	return strings.Join(names, ", ")
}

// describeSettings gives the flags that would repeat the replays.
func (c *compareFlags) describeSettings(flags *pflag.FlagSet) string {
	var parts []string
	ofReplay := pflag.NewFlagSet("", pflag.ContinueOnError)
	addReplayFlags(ofReplay, addTuningFlags)
	ofReplay.VisitAll(func(f *pflag.Flag) {
		if flag := flags.Lookup(f.Name); flag.Changed || f.Name == "round" {
			parts = append(parts, fmt.Sprintf("--%s %s", flag.Name, flag.Value))
		}
	})
	return strings.Join(parts, " ")
}
