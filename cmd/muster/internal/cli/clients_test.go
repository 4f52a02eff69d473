package cli

import (
	"bufio"
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/schemas"
)

// clientCommand is muster as a client of the market.
func clientCommand(t *testing.T, m *testmarket.Market, name string, args ...string) *exec.Cmd {
	return exec.CommandContext(t.Context(), "muster", append([]string{name, "--kafka", m.Kafka, "--market", m.Market}, args...)...)
}

// wantClient runs the command, which must exit with the status and say each part.
func wantClient(t *testing.T, cmd *exec.Cmd, stdin string, status int, parts ...string) string {
	t.Helper()
	cmd.Stdin = strings.NewReader(stdin)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, want status %d\n%s", cmd.Args, err, status, out)
	}
	for _, part := range parts {
		if !strings.Contains(string(out), part) {
			t.Errorf("%v: no %q in\n%s", cmd.Args, part, out)
		}
	}
	return string(out)
}

const twoOldEvents = `{"type":"task","id":"a","time":"2020-01-01T10:00:00.300Z","x":0,"y":0,"start_after":"2020-01-01T11:00:00Z","start_by":"2020-01-01T12:00:00Z","expires_at":"2020-01-01T10:30:00Z"}
{"type":"worker","id":"a","time":"2020-01-01T10:00:00Z","x":0,"y":0,"leaves_at":"2020-01-01T13:00:00Z","finish_by":"2020-01-01T14:00:00Z"}
`

func TestSend(t *testing.T) {
	t.Parallel()
	m := testmarket.Start(t)
	wantClient(t, clientCommand(t, m, "send", "-"), twoOldEvents+`{"type":"task"}`, 1, ":3")
	wantClient(t, clientCommand(t, m, "send", "-", "--market", "nowhere"), twoOldEvents, 1, `market "nowhere" does not exist`)
	if n := len(m.Arrivals()); n != 0 {
		t.Fatalf("%d events were sent", n)
	}
	wantClient(t, clientCommand(t, m, "send", "-", "--skip-bad"), twoOldEvents+`{"type":"task"}`, 0, "sent 2 of 2 events")
	if got := m.Arrivals(); len(got) != 2 || got[0].Time.String() != "2020-01-01T10:00:00.000Z" || got[1].Type != schemas.TaskEvent {
		t.Errorf("sent %+v", got)
	}
	wantClient(t, clientCommand(t, m, "send", "-"), `{"type":"worker_left","id":"a","time":"2093-01-01T00:00:00Z"}`, 0, "five minutes ahead")
}

func TestSendAsNowShiftsEveryTimeAndWaits(t *testing.T) {
	t.Parallel()
	m, before := testmarket.Start(t), schemas.TimeOf(time.Now())
	wantClient(t, clientCommand(t, m, "send", "-", "--as-now"), twoOldEvents, 0)
	got, after := m.Arrivals(), schemas.TimeOf(time.Now())
	worker, task := got[0], got[1]
	if worker.Time < before || task.Time > after || task.Record.UnixMilli < int64(task.Time) {
		t.Errorf("between %v and %v it sent events of %v and %v, the second at %d", before, after, worker.Time, task.Time, task.Record.UnixMilli)
	}
	var offsets []time.Duration
	for _, at := range []schemas.Time{task.Time, task.Task.ExpiresAt.Value, task.Task.StartAfter.Value, task.Task.StartBy.Value, worker.Worker.LeavesAt.Value, worker.Worker.FinishBy.Value} {
		offsets = append(offsets, at.UTC().Sub(worker.Time.UTC()))
	}
	if got := fmt.Sprint(offsets); got != "[300ms 30m0s 1h0m0s 2h0m0s 3h0m0s 4h0m0s]" {
		t.Errorf("times from the first: %s", got)
	}
}

func TestTailFromTheStartPrintsEachOnce(t *testing.T) {
	t.Parallel()
	m, first, second := testmarket.Start(t), testmarket.Assigned(0, "t", "w"), testmarket.Revoked(1, "t", "w")
	m.Decide(first, first, second, first)
	want := fmt.Sprintf("%s\n%s\n", first.AppendJSON(nil), second.AppendJSON(nil))
	if got := wantClient(t, clientCommand(t, m, "tail", "--from-start", "--idle", "50ms"), "", 0); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got := wantClient(t, clientCommand(t, m, "tail", "--idle", "50ms"), "", 0); got != "" {
		t.Errorf("without --from-start it printed\n%s", got)
	}
	wantClient(t, clientCommand(t, m, "tail", "--from-start", "--market", "nowhere"), "", 1, `market "nowhere" does not exist`)
	wantClient(t, clientCommand(t, m, "tail", "--idle", "-1s"), "", 2, "--idle")
}

func TestTailPrintsAtOnceAndStopsOnInterrupt(t *testing.T) {
	t.Parallel()
	m := testmarket.Start(t)
	cmd := clientCommand(t, m, "tail", "--from-start")
	out, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for n, lines := 0, bufio.NewScanner(out); n < 2; n++ {
		d := testmarket.Assigned(n, "t", "w")
		if m.Decide(d); !lines.Scan() || lines.Text() != string(d.AppendJSON(nil)) {
			t.Fatalf("line %d: %q", n, lines.Text())
		}
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}

func TestResend(t *testing.T) {
	t.Parallel()
	m := testmarket.Start(t)
	var mended atomic.Bool
	hook := testmarket.StartWebhook(t, func(http.ResponseWriter, testmarket.Delivery) int {
		return map[bool]int{false: http.StatusNotFound, true: http.StatusOK}[mended.Load()]
	})
	endpoints, err := notifier.ParseEndpoints([]string{"sms=" + hook.URL}, []string{testmarket.Secret})
	if err != nil {
		t.Fatal(err)
	}
	resend := func(args ...string) *exec.Cmd { return clientCommand(t, m, "resend", args...) }
	wantClient(t, resend("--list"), "", 0, "nothing is parked")

	m.Decide(testmarket.Assigned(0, "t\x1b[2J", "ann"), testmarket.Revoked(1, "t\x1b[2J", "ann"), testmarket.Assigned(2, "u", "bo"))
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { _ = notifier.Run(ctx, m.Log, notifier.Options{Market: m.Market, Endpoints: endpoints}) })
	testservers.Await(t, "all three are parked", func() bool {
		parked, _ := notifier.ListParked(ctx, m.Log, m.Market, "")
		return len(parked) == 3
	})

	wantClient(t, resend("--list"), "", 0, `sms       d0        assigned  t\x1b[2J  HTTP 404 Not Found`, "follows d0")
	wantClient(t, resend(), "", 1, "0 delivered, 3 still parked", "HTTP 404")
	wantClient(t, resend("d2"), "", 2, "--discard")
	wantClient(t, resend("--discard", "d2", "d9"), "", 1, `no decision "d9"`)
	wantClient(t, resend("--discard", "d2"), "", 0, "1 discarded")
	mended.Store(true)
	wantClient(t, resend(), "", 0, "2 delivered, 0 still parked")
	if got := fmt.Sprint(hook.IDs()); got != "[d0 d1]" {
		t.Errorf("the webhook took %s", got)
	}
}
