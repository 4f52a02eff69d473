//go:build mutants

package sim

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestTheSimulationCanFail takes out one safeguard at a time, in an overlay of the source, and expects a broken promise.
func TestTheSimulationCanFail(t *testing.T) {
	for name, m := range map[string]struct{ file, safeguard, without string }{
		"round guard":  {"store_test.go", "change.From != 0 && c.round != change.From", "false"},
		"first wins":   {"../../ledger/book.go", "case !bytes.Equal(m.Payload, payload):", "case bytes.Equal(m.Payload, nil):"},
		"offset check": {"../feed/feed.go", "e.offset >= l.covered", "true"},
		"end offset":   {"../../stream/end.go", "err != nil || end <= offset", "err != nil || end >= 0"},
		"gap check":    {"../feed/feed.go", "s.from > l.covered ||", ""},
	} {
		t.Run(name, func(t *testing.T) {
			path, err := filepath.Abs(m.file)
			must(t, err)
			source, err := os.ReadFile(path)
			must(t, err)
			if strings.Count(string(source), m.safeguard) != 1 {
				t.Fatalf("%s no longer has %q once", m.file, m.safeguard)
			}
			mutant, overlay := filepath.Join(t.TempDir(), "mutant.go"), filepath.Join(t.TempDir(), "overlay.json")
			must(t, os.WriteFile(mutant, []byte(strings.Replace(string(source), m.safeguard, m.without, 1)), 0o600))
			text, err := json.Marshal(map[string]any{"Replace": map[string]string{path: mutant}})
			must(t, err)
			must(t, os.WriteFile(overlay, text, 0o600))

			run := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-overlay", overlay, "-run", "TestPromisesHoldUnderFaults", ".")
			run.Env = append(os.Environ(), "MUSTER_SIM_SEED=", "MUSTER_SIM_SEEDS=500")
			out, _ := run.CombinedOutput()
			_, why, noticed := strings.Cut(string(out), "a promise is broken")
			if !noticed {
				t.Fatalf("the simulation did not notice:\n%s", out)
			}
			first, _, _ := strings.Cut(why, "\n")
			t.Logf("noticed%.200s", first)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
