//go:build real || faults

package system

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
)

const repoRoot = "../../../.."

// binary is the muster that TestMain builds.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "muster-system-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "muster")
	if output, err := exec.CommandContext(context.Background(), "go", "build", "-o", binary, repoRoot+"/cmd/muster").CombinedOutput(); err != nil {
		panic(string(output))
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run gives the standard output of a command that must succeed.
func run(t *testing.T, input string, command ...string) string {
	t.Helper()
	output, _, err := try(t.Context(), input, command...)
	must(t, err)
	return output
}

// try gives a command's standard output and its standard error.
func try(ctx context.Context, input string, command ...string) (stdout, stderr string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaints
	output, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%.2000s%s", command, err, output, &complaints)
	}
	return string(output), complaints.String(), err
}

// process is one `muster up`.
type process struct {
	daemon.Process
	addr string // of its HTTP routes
}

// up starts a process, which is killed when the test ends.
func up(t *testing.T, flags ...string) *process {
	t.Helper()
	p := &process{addr: daemon.FreeAddr()}
	p.Process = daemon.Process{
		Command: append([]string{binary, "up", "--listen", p.addr}, flags...),
		LogFile: filepath.Join(t.TempDir(), "muster.log"),
		Ready: func(ctx context.Context) error {
			if status, body := p.request(ctx, http.MethodGet, "/readyz", ""); status != http.StatusOK {
				return fmt.Errorf("/readyz: %d %s", status, body)
			}
			return nil
		},
	}
	t.Cleanup(func() {
		if p.Kill(); t.Failed() {
			t.Logf("the log of the process at %s ends:\n%s", p.addr, p.Tail())
		}
	})
	must(t, p.Start(t.Context()))
	return p
}

// request gives status 0, and the error as the body, if there is no answer.
func (p *process) request(ctx context.Context, method, path, body string) (status int, reply string) {
	ctx, cancel := context.WithTimeout(ctx, 40*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, "http://"+p.addr+path, strings.NewReader(body))
	if err != nil {
		return 0, err.Error()
	}
	request.Header.Set("Content-Type", "application/x-ndjson")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(text)
}
