// Package testkit gives tests events to replay and a way to replay them.
package testkit

import (
	"bytes"
	"cmp"
	"iter"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
)

// Run is a finished replay.
type Run struct {
	replay.Summary
	Decisions []schemas.Decision
}

// Options gives the default options with an algorithm.
func Options(algorithm string) replay.Options {
	o := replay.Options{Settings: model.DefaultSettings()}
	o.Settings.Algorithm = algorithm
	return o
}

// Replay runs events, in any order, and fails the test on any error. A proposal that breaks a rule is an error.
func Replay(t testing.TB, events []schemas.Event, o replay.Options) Run {
	t.Helper()
	run, err := TryReplay(t, events, o)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// TryReplay is Replay that gives the error back.
func TryReplay(t testing.TB, events []schemas.Event, o replay.Options) (run Run, err error) {
	t.Helper()
	run.Summary, err = replay.Run(t.Context(), InOrder(events), o, func(d *schemas.Decision) error {
		run.Decisions = append(run.Decisions, *d)
		return nil
	})
	return run, err
}

// InOrder gives events by time.
func InOrder(events []schemas.Event) iter.Seq2[schemas.Event, error] {
	events = slices.Clone(events)
	slices.SortStableFunc(events, func(a, b schemas.Event) int { return cmp.Compare(a.Time, b.Time) })
	return func(yield func(schemas.Event, error) bool) {
		for _, e := range events {
			if !yield(e, nil) {
				return
			}
		}
	}
}

// Of gives the run's decisions of one type.
func (r Run) Of(kind schemas.DecisionType) []schemas.Decision {
	return slices.DeleteFunc(slices.Clone(r.Decisions), func(d schemas.Decision) bool { return d.Type != kind })
}

// Crews gives each task's last crew, as "w1:s1 w4:s2,s4".
func (r Run) Crews() map[string]string {
	crews := map[string]string{}
	for _, d := range r.Of(schemas.Assigned) {
		var members []string
		for _, m := range d.Crew {
			members = append(members, strings.TrimSuffix(m.Worker+":"+strings.Join(m.Skills, ","), ":"))
		}
		slices.Sort(members)
		crews[d.Task] = strings.Join(members, " ")
	}
	return crews
}

// JSON gives decisions as the command line prints them.
func JSON(decisions []schemas.Decision) string {
	var b []byte
	for i := range decisions {
		b = append(decisions[i].AppendJSON(b), '\n')
	}
	return string(b)
}

// Parse reads events written one to a line. A line with no time is at Epoch.
func Parse(t testing.TB, lines string) []schemas.Event {
	t.Helper()
	var events []schemas.Event
	for line := range bytes.Lines([]byte(lines)) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		e, err := schemas.ParseEvent(line, schemas.Some(Epoch))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		events = append(events, e)
	}
	return events
}

// Example reads a JSON Lines file of testdata/examples.
func Example(t testing.TB, name string) []schemas.Event {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	text, err := os.ReadFile(filepath.Join(filepath.Dir(here), "..", "..", "testdata", "examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return Parse(t, string(text))
}
