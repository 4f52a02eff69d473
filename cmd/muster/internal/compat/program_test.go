//go:build compat

package compat

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
)

// program is the path of one version of muster.
type program string

func programs(t *testing.T) (released, current program) {
	t.Helper()
	released, current = program(os.Getenv("MUSTER_TEST_RELEASED")), program(os.Getenv("MUSTER_TEST_CURRENT"))
	if released == "" || current == "" {
		t.Fatal("run these tests with `make compat`")
	}
	return released, current
}

// run gives the standard output of a command that must succeed.
func (p program) run(t *testing.T, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, string(p), args...)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", p, args, err, output, &complaints)
	}
	return string(output)
}

// process is one `muster up`.
type process struct {
	daemon.Process
	url string
}

// up starts a process, which is killed when the test ends. It does not wait for it.
func (p program) up(t *testing.T, flags ...string) *process {
	t.Helper()
	addr := daemon.FreeAddr()
	started := &process{url: "http://" + addr, Process: daemon.Process{
		Command: append([]string{string(p), "up", "--listen", addr}, flags...),
		LogFile: filepath.Join(t.TempDir(), "log"),
		Ready:   func(context.Context) error { return nil },
	}}
	t.Cleanup(func() {
		if started.Kill(); t.Failed() {
			t.Logf("the log of %s ends:\n%s", started.Command, started.Tail())
		}
	})
	if err := started.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	return started
}
