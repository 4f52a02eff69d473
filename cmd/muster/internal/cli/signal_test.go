package cli

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestSignalStopsCleanly(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := t.TempDir()
		var stderr strings.Builder
		muster := exec.CommandContext(t.Context(), "muster", "generate", "mwatp", "--tasks", "5000000", "--out", filepath.Join(dir, "out.jsonl.gz"))
		muster.Stderr = &stderr
		if err := muster.Start(); err != nil {
			t.Fatal(err)
		}
		files := func() int {
			entries, _ := os.ReadDir(dir)
			return len(entries)
		}
		for deadline := time.Now().Add(time.Minute); files() == 0 && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		if err := muster.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		_ = muster.Wait()
		if status := muster.ProcessState.ExitCode(); status != exitFailed || stderr.String() != "muster: interrupted\n" || files() != 0 {
			t.Errorf("after %v: status %d, %d files left, and it said %q", signal, status, files(), stderr.String())
		}
	}
}

func TestSecondSignalDoesNotWait(t *testing.T) {
	var stderr strings.Builder
	muster := exec.CommandContext(t.Context(), "muster", "generate", "mwatp")
	muster.Stderr = &stderr
	stdout, err := muster.StdoutPipe()
	if err == nil {
		err = muster.Start()
	}
	if err == nil { // Nobody reads on, so muster is stuck writing to a full pipe.
		_, err = stdout.Read(make([]byte, 1))
	}
	if err = errors.Join(err, muster.Process.Signal(os.Interrupt), muster.Process.Signal(syscall.SIGTERM)); err != nil {
		t.Fatal(err)
	}
	_ = muster.Wait()
	if status := muster.ProcessState.ExitCode(); status != exitFailed || !strings.Contains(stderr.String(), "not waiting") {
		t.Errorf("status %d, and it said %q", status, stderr.String())
	}
}
