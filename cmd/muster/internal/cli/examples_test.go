package cli

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestExamplesGiveTheirAnswers(t *testing.T) {
	dir := filepath.Join(repoRoot, "testdata", "examples")
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		file, flags, utility, assigned := cells[0], cells[1], cells[2], cells[3]
		t.Run(file+" "+flags, func(t *testing.T) {
			args := append([]string{"run", filepath.Join(dir, file), "--summary", "-"}, strings.Fields(flags)...)
			muster := exec.CommandContext(t.Context(), "muster", args...)
			muster.Stderr = t.Output()
			out, err := muster.Output()
			if err != nil {
				t.Fatal(err)
			}
			var got runSummary
			if err := json.Unmarshal(out, &got); err != nil {
				t.Fatal(err)
			}
			want, err := strconv.ParseFloat(utility, 64)
			if err != nil || math.Abs(got.Utility-want) > 0.00005 || strconv.Itoa(got.Assigned) != assigned {
				t.Errorf("utility %v from %d tasks, want %s from %s", got.Utility, got.Assigned, utility, assigned)
			}
		})
	}
}
