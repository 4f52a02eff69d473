package cli

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// repoRoot is the top of the repository, seen from this package.
const repoRoot = "../../../.."

// TestMain puts this test binary on PATH under the name muster.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"muster": func() { os.Exit(Main()) }})
}

// TestScripts runs the transcripts in testdata. Beyond testscript's own
// language, they have:
//
//	$EXAMPLES          the folder testdata/examples at the top of the repository
//	status N COMMAND…  runs the command, which must exit with status N
//	freeaddr NAME…     sets each variable to an unused loopback address
//	listening ADDR     waits until the address takes connections
//
// With UPDATE=1, a failing cmp rewrites the file in the transcript.
func TestScripts(t *testing.T) {
	examples, err := filepath.Abs(filepath.Join(repoRoot, "testdata", "examples"))
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:           "testdata",
		UpdateScripts: os.Getenv("UPDATE") != "",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status":    scriptStatus,
			"freeaddr":  scriptFreeAddr,
			"listening": scriptListening,
		},
	})
}

func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N COMMAND…")
	}
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func scriptFreeAddr(ts *testscript.TestScript, _ bool, names []string) {
	for _, name := range names {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		ts.Check(err)
		defer listener.Close() // held until all are chosen, so that they differ
		ts.Setenv(name, listener.Addr().String())
	}
}

func scriptListening(ts *testscript.TestScript, _ bool, args []string) {
	for giveUp := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", args[0]); err == nil {
			ts.Check(conn.Close())
			return
		} else if time.Now().After(giveUp) {
			ts.Fatalf("%v", err)
		}
	}
}
