package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/pipeline/replay"
)

// runSummary is what --summary writes.
type runSummary struct {
	Version   int    `json:"version"`
	Algorithm string `json:"algorithm"`
	Shards    int    `json:"shards"`
	replay.Summary
	Skipped int `json:"skipped"` // bad rows; Rejected includes them

	// ProvedGap stands in for the summary's gap, which is 0 when nothing was proved.
	ProvedGap *float64 `json:"gap,omitempty"`
}

func newRunSummary(s replay.Summary, o *replay.Options, skipped int) runSummary {
	s.Rejected += skipped
	summary := runSummary{Version: 1, Algorithm: o.Settings.Algorithm, Shards: o.Shards, Summary: s, Skipped: skipped}
	if s.BoundedRounds > 0 {
		summary.ProvedGap = &s.Gap
	}
	return summary
}

func (s *runSummary) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}

func (s *runSummary) writeText(w io.Writer, took time.Duration, out string) {
	fmt.Fprintf(w, "%s decided %s with %s in %s (%v)\n", s.Algorithm,
		plural(s.Tasks, "task"), plural(s.Workers, "worker"), plural(s.Rounds, "round"), took.Round(time.Millisecond))
	line := func(show bool, label, text string) {
		if show {
			fmt.Fprintf(w, "  %-10s  %s\n", label, terminal.Safe(text))
		}
	}
	line(true, "utility", terminal.Amount(s.Utility, 2))
	line(true, "assigned", fmt.Sprintf("%s (%.1f%%)", terminal.Count(s.Assigned), 100*float64(s.Assigned)/float64(max(s.Tasks, 1))))
	line(true, "expired", terminal.Count(s.Expired)+breakdown(s.ExpiredBy))
	line(s.Revoked > 0, "revoked", terminal.Count(s.Revoked))
	line(len(s.LeftAlone) > 0, "left alone", fmt.Sprintf("%s that %s cannot handle%s", plural(total(s.LeftAlone), "task"), s.Algorithm, breakdown(s.LeftAlone)))
	line(s.Skipped > 0, "skipped", plural(s.Skipped, "bad row"))
	line(s.Rejected > s.Skipped, "rejected", plural(s.Rejected-s.Skipped, "event"))
	line(s.Shards > 1, "conflicts", fmt.Sprintf("%s among %d shards", terminal.Count(s.Conflicts), s.Shards))
	line(true, "bound", s.boundText())
	line(out == "", "decisions", "not written; ask for them with --out")
	line(out != "" && out != "-", "decisions", out)
}

// boundText is careful to speak of rounds: a bound says nothing of what other
// choices in earlier rounds could have earned.
func (s *runSummary) boundText() string {
	gap := fmt.Sprintf("%.2f%%", 100*max(0, s.Gap))
	switch {
	case s.BoundedRounds == 0:
		return "none proved"
	case s.WorkRounds == 1 && s.FirstRoundBound != nil:
		return fmt.Sprintf("%s for the one round with work; gap %s", terminal.Amount(*s.FirstRoundBound, 2), gap)
	}
	return fmt.Sprintf("proved for %s of %s rounds with work, each taken alone; gap %s over those",
		terminal.Count(s.BoundedRounds), terminal.Count(s.WorkRounds), gap)
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return terminal.Count(n) + " " + noun
}

func total(counts map[string]int) (sum int) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

// breakdown gives ": a (9), b (2)", most common first.
func breakdown[K ~string](counts map[K]int) string {
	if len(counts) == 0 {
		return ""
	}
	byCount := func(a, b K) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) }
	var parts []string
	for _, key := range slices.SortedFunc(maps.Keys(counts), byCount) {
		parts = append(parts, fmt.Sprintf("%s (%s)", key, terminal.Count(counts[key])))
	}
	return ": " + strings.Join(parts, ", ")
}
