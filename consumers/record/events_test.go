package record_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/schemas"
)

const minute schemas.Time = 60_000

func eventsOf(t *testing.T, archive []byte, span record.Span) (events []schemas.Event) {
	t.Helper()
	r := testrecord.Must(record.FromArchive(bytes.NewReader(archive), span))(t)
	for e, err := range r.Events(t.Context(), func(*model.Settings) {}) {
		if err == nil {
			err = e.Validate()
		}
		events = append(events, testrecord.Must(e, err)(t))
	}
	return events
}

func TestAnArchiveReplaysToTheSameDecisionsAndFromAnyMoment(t *testing.T) {
	t.Parallel()
	o := testkit.Options("greedy")
	o.Settings.Round = 5 * time.Minute
	m := testrecord.Dispatched(t, testkit.Mixed(2, 40), o)
	archive, decisions := m.Archive(record.Span{}), m.Decisions()
	if got, want := testkit.JSON(testkit.Replay(t, eventsOf(t, archive, record.Span{}), o).Decisions), testkit.JSON(decisions); got != want {
		t.Errorf("replayed:\n%s\nrecorded:\n%s", got, want)
	}

	for from := testkit.Epoch + 10*minute; from < testkit.Epoch+120*minute; from += 10 * minute {
		settled := map[string]bool{}
		for _, d := range decisions {
			if d.Time < from && d.Task != "" {
				settled[d.Task] = d.Type == schemas.Assigned
			}
		}
		span := record.Span{From: schemas.Some(from)}
		events := eventsOf(t, archive, span)
		again := testkit.Replay(t, events, o).Decisions
		if i := slices.IndexFunc(again, func(d schemas.Decision) bool { return settled[d.Task] }); i >= 0 || len(again) == 0 {
			t.Errorf("from %v: of %d decisions, number %d is about a task that was settled", from, len(again), i)
		}
		if short := eventsOf(t, m.Archive(span), span); lines(short) != lines(events) {
			t.Errorf("from %v, an archive of the span gives\n%s\nand one of the whole\n%s", from, lines(short), lines(events))
		}
	}
}

func lines(events []schemas.Event) string {
	var b []byte
	for i := range events {
		b = append(events[i].AppendJSON(b), '\n')
	}
	return string(b)
}

func TestASpanBeginsWithWhatTheMarketHeld(t *testing.T) {
	t.Parallel()
	o := testkit.Options("greedy")
	o.Settings.Round = time.Minute
	m := testrecord.Dispatched(t, testkit.Parse(t, `
		{"type":"worker","id":"idle","x":50,"y":0}
		{"type":"worker","id":"busy","x":0,"y":0,"skills":["a"],"speed_kmh":60}
		{"type":"worker","id":"quits","x":0,"y":0,"skills":["b"]}
		{"type":"task","id":"first","x":5,"y":0,"skills":["a"]}
		{"type":"task","id":"other","x":0,"y":0,"skills":["b"]}
		{"type":"task","id":"waits","x":6,"y":0,"skills":["c"],"depends_on":["first","later"]}
		{"type":"task_declined","id":"waits","worker":"idle"}
		{"type":"task","id":"first","time":"2026-01-05T08:02:00Z","x":5,"y":0,"skills":["a"]}
		{"type":"worker","id":"busy","time":"2026-01-05T08:03:00Z","x":3,"y":0,"skills":["a","c"],"speed_kmh":60}
		{"type":"worker_left","id":"quits","time":"2026-01-05T08:04:00Z"}
		{"type":"task","id":"later","time":"2026-01-05T08:05:00Z","x":7,"y":0,"depends_on":["other"]}
		{"type":"task","id":"beyond","time":"2026-01-05T08:11:00Z","x":7,"y":0}`), o)
	var got []string
	for _, e := range eventsOf(t, m.Archive(record.Span{}), record.Span{From: schemas.Some(testkit.Epoch + 2*minute), To: schemas.Some(testkit.Epoch + 10*minute)}) {
		line := fmt.Sprint(e.Time.UTC().Format("15:04 "), e.Type, " ", e.ID)
		if e.Task != nil {
			line += fmt.Sprint(" after ", e.Task.DependsOn)
		} else if e.Worker != nil {
			line += fmt.Sprint(" at ", e.Worker.Place.X, " with ", e.Worker.Skills)
		}
		got = append(got, line)
	}
	want := []string{
		"08:01 worker idle at 50 with []",
		"08:01 task waits after [later]",
		"08:01 task_declined waits",
		"08:04 worker_left quits",
		"08:05 task later after []",
		"08:35 worker busy at 5 with [a c]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
