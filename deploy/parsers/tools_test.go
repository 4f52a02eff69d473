package parsers

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func run(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
	return out
}

func TestPrometheus(t *testing.T) {
	run(t, "promtool", "check", "config", "../prometheus/prometheus.yml")
	run(t, "promtool", "test", "rules", "../prometheus/alerts_test.yml")
}

func TestSystemdUnit(t *testing.T) {
	// systemd-analyze insists that the program exists, so this test stands in for it.
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	unit := filepath.Join(t.TempDir(), "muster.service")
	text := bytes.ReplaceAll(read(t, "../systemd/muster.service"), []byte("/usr/local/bin/muster"), []byte(program))
	if err := os.WriteFile(unit, text, 0o644); err != nil {
		t.Fatal(err)
	}
	if out := run(t, "systemd-analyze", "verify", unit); bytes.Contains(out, []byte("muster.service")) { // warnings leave the status at 0
		t.Errorf("%s", out)
	}
	run(t, "systemd-analyze", "security", "--offline=true", "--threshold=20", unit) // an exposure of 2.0 in 10
}
