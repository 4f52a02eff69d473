package mssc_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/mssc"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

func TestConflictExample(t *testing.T) {
	for _, c := range []struct {
		algorithm string
		utility   float64
		crews     map[string]string
	}{
		{"greedy", 13.5, map[string]string{"t1": "wa:fix", "t2": "wc:fix"}},
		{"gdc", 15.5, map[string]string{"t1": "wb:fix", "t2": "wa:fix"}},
	} {
		run := testkit.Replay(t, testkit.Example(t, "mssc-conflict.jsonl"), testkit.Options(c.algorithm))
		if run.Utility != c.utility || !maps.Equal(run.Crews(), c.crews) {
			t.Errorf("%s earns %v with %v; want %v with %v", c.algorithm, run.Utility, run.Crews(), c.utility, c.crews)
		}
	}
}

func TestWorkThatThePaperLacks(t *testing.T) {
	for _, algorithm := range []string{"greedy", "gdc", "adaptive"} {
		for file, utility := range map[string]float64{"two-movers.jsonl": 46, "declined.jsonl": 16, "one-after-another.jsonl": 57} {
			if run := testkit.Replay(t, testkit.Example(t, file), testkit.Options(algorithm)); run.Utility != utility {
				t.Errorf("%s earns %v on %s, want %v", algorithm, run.Utility, file, utility)
			}
		}
	}
}

func TestAPrunedTaskReleasesItsCrew(t *testing.T) {
	// t1 takes a, then loses b, its only q, to t2. That frees a for t3, which would otherwise take c.
	events := testkit.Parse(t, `
		{"type":"worker","id":"a","x":0,"y":0,"skills":["p"]}
		{"type":"worker","id":"b","x":5,"y":0,"skills":["q"]}
		{"type":"worker","id":"c","x":-2,"y":0,"skills":["p"]}
		{"type":"task","id":"t1","x":0,"y":0,"skills":["p","q"],"budget":20,"expires_at":"2026-01-05T08:00:00Z"}
		{"type":"task","id":"t2","x":5,"y":0,"skills":["q"],"budget":8,"expires_at":"2026-01-05T08:00:00Z"}
		{"type":"task","id":"t3","x":0,"y":0,"skills":["p"],"budget":3,"expires_at":"2026-01-05T08:00:00Z"}`)
	got, want := testkit.Replay(t, events, testkit.Options("greedy")).Crews(), map[string]string{"t2": "b:q", "t3": "a:p"}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDecompositionSweepsFromTheWest(t *testing.T) {
	lines := `{"type":"worker","id":"w","x":0,"y":0}`
	for id, at := range map[string][2]int{"a": {0, 0}, "b": {1, 9}, "c": {3, 0}, "d": {2, 8}, "e": {4, 1}} {
		lines += fmt.Sprintf("\n"+`{"type":"task","id":%q,"x":%d,"y":%d}`, id, at[0], at[1])
	}
	inFirstRound(t, testkit.Parse(t, lines), func(r *model.Round) {
		if got, want := fmt.Sprint(mssc.Groups(r, 3)), "[[a c] [b d] [e]]"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}

func TestEachBeatsTheRandomBaseline(t *testing.T) {
	events := batch(t, 300)
	baseline := testkit.Replay(t, events, testkit.Options("random")).Utility
	for _, algorithm := range []string{"greedy", "gdc", "adaptive"} {
		if got := testkit.Replay(t, events, testkit.Options(algorithm)).Utility; got <= baseline || baseline == 0 {
			t.Errorf("%s earns %v, and random %v", algorithm, got, baseline)
		}
	}
}

// batch is the paper's synthetic workload, with as many workers as tasks.
func batch(t testing.TB, size int) []schemas.Event {
	t.Helper()
	workload := generate.DefaultMSSC()
	workload.Tasks, workload.Workers = size, size
	events, err := workload.Events()
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(events)
}

func inFirstRound(t testing.TB, events []schemas.Event, test func(*model.Round)) {
	t.Helper()
	o, ran := testkit.Options("greedy"), false
	o.Begun = func(r *model.Round) {
		if !ran {
			ran = true
			test(r)
		}
	}
	if testkit.Replay(t, events, o); !ran {
		t.Fatal("there was no round")
	}
}

// BenchmarkCostModel calibrates Adaptive. It times both ways of solving subproblems of
// the paper's default workload, from a few tasks to all, and reports the
// geometric mean of the ratio between the times that a unit of each model's cost takes.
func BenchmarkCostModel(b *testing.B) {
	inFirstRound(b, batch(b, 5000), func(r *model.Round) {
		var greedy, divide, samples float64
		logNs := func(solve func(), cost float64) float64 {
			began := time.Now()
			solve()
			return math.Log(float64(time.Since(began)) / cost)
		}
		for b.Loop() {
			for groups := 1; groups <= 1024; groups *= 4 {
				all := mssc.Subproblems(r, groups)
				for _, s := range all {
					weight := 1 / float64(len(all))
					greedy += weight * logNs(s.Greedy, s.GreedyCost)
					divide += weight * logNs(s.Divide, s.DivideCost)
				}
				samples++
			}
		}
		b.ReportMetric(math.Exp((divide-greedy)/samples), "costRatio")
	})
}
