//go:build real

package telemetry

import (
	"os/exec"
	"strings"
	"testing"
)

func TestPromtoolAcceptsTheMetrics(t *testing.T) {
	tel := start(t, Options{})
	reportEverything(tel)
	promtool := exec.CommandContext(t.Context(), "promtool", "check", "metrics")
	promtool.Stdin = strings.NewReader(scrape(tel))
	if out, err := promtool.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
