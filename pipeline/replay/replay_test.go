package replay_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
)

// eachInput runs a test on random mixed inputs, under settings that vary with the seed.
func eachInput(t *testing.T, seeds uint64, test func(t *testing.T, events []schemas.Event, o replay.Options)) {
	t.Helper()
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			o := testkit.Options("best")
			o.Shards = []int{1, 4, 1, 16}[seed%4]
			o.Settings.Round = []time.Duration{time.Minute, 0, 5 * time.Minute, 5 * time.Second, time.Minute}[seed%5]
			if seed%7 == 3 {
				o.Settings.Dependencies = model.AfterAssigned
			}
			if seed%7 == 5 {
				o.Settings.Hold = 10 * time.Minute
			}
			test(t, testkit.Mixed(seed, 30), o)
		})
	}
}

func TestEveryTaskEnds(t *testing.T) {
	eachInput(t, 120, func(t *testing.T, events []schemas.Event, o replay.Options) {
		ended := map[string]bool{}
		for _, d := range testkit.Replay(t, events, o).Decisions {
			if d.Type == schemas.Assigned && ended[d.Task+" assigned"] {
				t.Errorf("%s is assigned twice", d.Task)
			}
			ended[d.Task] = d.Type != schemas.Revoked || d.Reason == schemas.ReasonCancelled
			ended[d.Task+" assigned"] = d.Type == schemas.Assigned
		}
		for _, e := range events {
			ended[e.ID] = ended[e.ID] || e.Type == schemas.TaskCancelled || e.Type == schemas.TaskCompleted
		}
		for _, e := range events {
			if e.Type == schemas.TaskEvent && !ended[e.ID] {
				t.Errorf("%s has no outcome", e.ID)
			}
		}
	})
}

// An audit sees only the decisions, and must reach the verdict that the reconciler did.
func TestLoggedDecisionsPassTheChecker(t *testing.T) {
	eachInput(t, 60, func(t *testing.T, events []schemas.Event, o replay.Options) {
		logged := testkit.Replay(t, events, o).Decisions
		o.Begun = func(r *model.Round) {
			n := 0
			for n < len(logged) && logged[n].Time == r.Now {
				n++
			}
			if err := rules.Check(r, logged[:n]); err != nil {
				t.Error(err)
			}
			logged = logged[n:]
		}
		if testkit.Replay(t, events, o); len(logged) > 0 {
			t.Errorf("%d decisions went unchecked", len(logged))
		}
	})
}

func TestShufflesRepeatsAndCoresChangeNoByte(t *testing.T) {
	eachInput(t, 30, func(t *testing.T, events []schemas.Event, o replay.Options) {
		want := testkit.JSON(testkit.Replay(t, events, o).Decisions)
		events = slices.Concat(events, events[:len(events)/2])
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		for _, cores := range []int{1, 5} {
			before := runtime.GOMAXPROCS(cores)
			got := testkit.JSON(testkit.Replay(t, events, o).Decisions)
			runtime.GOMAXPROCS(before)
			if got != want {
				t.Fatalf("on %d cores:\n%s\nwant:\n%s", cores, got, want)
			}
		}
	})
}

func TestCuttingAFileShortChangesNoEarlierDecision(t *testing.T) {
	const cut = testkit.Epoch + 50*60_000
	earlier := func(run testkit.Run) string {
		return testkit.JSON(slices.DeleteFunc(run.Decisions, func(d schemas.Decision) bool { return d.Time > cut }))
	}
	eachInput(t, 40, func(t *testing.T, events []schemas.Event, o replay.Options) {
		want := earlier(testkit.Replay(t, events, o))
		got := earlier(testkit.Replay(t, slices.DeleteFunc(events, func(e schemas.Event) bool { return e.Time > cut }), o))
		if got != want || want == "" {
			t.Fatalf("got:\n%s\nwant:\n%s", got, want)
		}
	})
}

func TestSummaryAgreesWithTheDecisions(t *testing.T) {
	eachInput(t, 20, func(t *testing.T, events []schemas.Event, o replay.Options) {
		run := testkit.Replay(t, events, o)
		standing := map[string]schemas.Money{}
		for _, d := range run.Decisions {
			if d.Type == schemas.Assigned {
				standing[d.Task] = d.Utility
			} else {
				delete(standing, d.Task)
			}
		}
		var utility schemas.Money
		for _, u := range standing {
			utility += u
		}
		if run.Assigned != len(standing) || run.Utility != utility.Float() || run.Tasks != 30 || run.Workers != 30 || run.Events != len(events) {
			t.Errorf("summary %+v, want %d assigned for %v", run.Summary, len(standing), utility.Float())
		}
	})
}

func TestNoDecisionIsDatedAfter9999(t *testing.T) {
	events := testkit.Parse(t, `
		{"type":"worker","id":"snail","time":"9000-01-01T00:00:00Z","x":0,"y":0,"speed_kmh":0.001,"radius_km":1e6,"cost_per_km":0}
		{"type":"task","id":"far","time":"9000-01-01T00:00:00Z","x":1e5,"y":0}
		{"type":"worker","id":"w","time":"9999-12-31T23:40:00Z","x":0,"y":0}
		{"type":"task","id":"short","time":"9999-12-31T23:45:00Z","x":0,"y":0,"duration_s":60}
		{"type":"task","id":"long","time":"9999-12-31T23:50:00Z","x":0,"y":0}
		{"type":"task","id":"last","time":"9999-12-31T23:59:59.999Z","x":0,"y":0}`)
	for _, algorithm := range algorithms.All() {
		o := testkit.Options(algorithm.Name)
		run := testkit.Replay(t, events, o)
		if len(run.Decisions) != 4 || algorithm.Name == "best" && run.Crews()["short"] != "w" {
			t.Errorf("%s:\n%s", algorithm.Name, testkit.JSON(run.Decisions))
		}
		for _, d := range run.Decisions {
			if max(d.Time, d.Start, d.End) > model.LastTime {
				t.Errorf("%s: %s", algorithm.Name, d.AppendJSON(nil))
			}
		}
	}
}
