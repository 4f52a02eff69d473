package gateway

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

func TestEventsWithNoTimeTakeEffectInTheOrderWritten(t *testing.T) {
	r := start(t, nil)
	var moves string
	for _, x := range "987654321" {
		moves += `{"type":"worker","id":"w","y":0,"x":` + string(x) + "}\n"
	}
	// The second request comes sooner than the first one's last stamp would, if its reply did not wait.
	r.post(strings.Repeat(moves, 30), "Content-Type", "application/x-ndjson").want(http.StatusAccepted)
	r.post(`[{"type":"worker_left","id":"w"},{"type":"worker","id":"w","x":2,"y":0},
		{"type":"task","id":"a","x":9,"y":0},{"type":"task","id":"a","x":5,"y":0}]`).want(http.StatusAccepted)

	o := testkit.Options("best")
	o.Settings.Round = 1 << 20 * o.Settings.Round // one round takes them all
	o.Settings.Defaults.Shift, o.Settings.Defaults.Expiry = 2*o.Settings.Round, 2*o.Settings.Round
	var events []schemas.Event
	for _, a := range r.Arrivals() {
		events = append(events, a.Event)
	}
	run := testkit.Replay(t, events, o)
	if d := run.Of(schemas.Assigned); len(d) != 1 || d[0].Place != schemas.XY(5, 0) || d[0].Crew[0].Km != 3 || run.Rejected > 0 {
		t.Errorf("%d were rejected, and the decisions are\n%s", run.Rejected, testkit.JSON(run.Decisions))
	}
}

func TestStampsStepOnlyWhereOrderMatters(t *testing.T) {
	for written, want := range map[string][]schemas.Time{
		"worker v, task a, worker w, task b, task v":             {0, 0, 0, 0, 0},
		"worker v, worker v, worker w, worker w":                 {0, 1, 0, 1},
		"task_declined a, task a":                                {0, 1},
		"worker_left v, task a, worker_left w":                   {0, 1, 1},
		"task_completed a, worker v, task_completed b, worker w": {0, 0, 1, 1},
	} {
		s := newStamper(testkit.Epoch)
		var got []schemas.Time
		for event := range strings.SplitSeq(written, ", ") {
			kind, id, _ := strings.Cut(event, " ")
			e := schemas.Event{Type: schemas.EventType(kind), ID: id, Time: untimed}
			if err := s.stamp(&e); err != nil {
				t.Fatal(err)
			}
			got = append(got, e.Time-testkit.Epoch)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: %d ms after arrival, want %d", written, got, want)
		}
	}
}

func TestStampsAreBounded(t *testing.T) {
	s := newStamper(testkit.Epoch)
	for i := range maxStepsMs + 1 {
		if err := s.stamp(&schemas.Event{Type: schemas.WorkerLeft, ID: "w", Time: untimed}); (err != nil) != (i == maxStepsMs) {
			t.Fatalf("event %d: %v", i, err)
		}
	}
	if own := (schemas.Event{Type: schemas.WorkerLeft, ID: "w", Time: 5}); s.stamp(&own) != nil || own.Time != 5 {
		t.Errorf("an event's own time became %v", own.Time)
	}
}
