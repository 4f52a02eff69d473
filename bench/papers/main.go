// Command papers reruns each paper's main comparison over a few seeds, and prints
// as Markdown, claim by claim, whether we see what the paper saw. A claim that
// does not hold is a result, not a failure.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/compare"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/replay"
)

func main() {
	seeds := flag.Int("seeds", 3, "how many workloads to draw for each comparison")
	only := flag.String("only", "", "run only the comparisons whose name starts with this")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *only, *seeds); err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, w io.Writer, only string, seeds int) error {
	if seeds < 1 {
		return fmt.Errorf("seeds is %d; it must be at least 1", seeds)
	}
	ran := false
	for _, s := range studies() {
		if !strings.HasPrefix(strings.ToLower(s.name), strings.ToLower(only)) {
			continue
		}
		trials, err := s.run(ctx, seeds)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		if _, err := io.WriteString(w, s.markdown(trials)); err != nil {
			return err
		}
		ran = true
	}
	if !ran {
		return fmt.Errorf("no comparison's name starts with %q", only)
	}
	return nil
}

func (s study) run(ctx context.Context, seeds int) ([]trial, error) {
	settings := model.DefaultSettings()
	settings.Round, settings.Dependencies = s.round, cmp.Or(s.dependencies, settings.Dependencies)
	var trials []trial
	for seed := 1; seed <= seeds; seed++ {
		events, err := s.workload(uint64(seed)).Events()
		if err != nil {
			return nil, err
		}
		one := compare.Case{Value: strconv.Itoa(seed), Samples: []compare.Events{compare.Infallible(events)}}
		rows, err := compare.Run(ctx, []compare.Case{one}, compare.Options{Algorithms: s.algorithms, Replay: replay.Options{Settings: settings}})
		if err != nil {
			return nil, err
		}
		t := trial{}
		for _, row := range rows {
			t[row.Algorithm] = row.Figures
		}
		trials = append(trials, t)
	}
	return trials, nil
}

func (s study) markdown(trials []trial) string {
	var b strings.Builder
	row := func(cells ...string) { fmt.Fprintf(&b, "| %s |\n", strings.Join(cells, " | ")) }
	fmt.Fprintf(&b, "## %s\n\n`muster compare %s --seeds %d --algorithms %s`\n\n", s.name, s.command, len(trials), strings.Join(s.algorithms, ","))

	row("algorithm", "utility", "assigned", "CPU s")
	row("---", "--:", "--:", "--:")
	for _, name := range s.algorithms {
		row(append([]string{"`" + name + "`"}, means(trials, name)...)...)
	}
	b.WriteString("\n")
	row("the paper's claim", "our test", "ratio over the seeds", "seen")
	row("---", "---", "---", "---")
	for _, c := range s.claims {
		row(c.judge(trials)...)
	}
	return b.String() + "\n"
}

func means(trials []trial, algorithm string) []string {
	var utility, share, cpuS float64
	for _, t := range trials {
		f, n := t[algorithm], float64(len(trials))
		if f == nil {
			return []string{"refused", "", ""}
		}
		utility, share, cpuS = utility+f.Utility/n, share+f.AssignedShare()/n, cpuS+f.CPUS/n
	}
	return []string{terminal.Amount(utility, 1), fmt.Sprintf("%.1f%%", 100*share), fmt.Sprintf("%.2f", cpuS)}
}
