package dasc_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/dasc"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

// asInPaper asks of a prerequisite only that it is assigned.
func asInPaper(algorithm string) replay.Options {
	o := testkit.Options(algorithm)
	o.Settings.Dependencies = model.AfterAssigned
	return o
}

// batch is the paper's synthetic workload in one round.
func batch(t *testing.T, seed uint64, tasks, workers, skills int) []schemas.Event {
	t.Helper()
	workload := generate.DefaultDASC()
	workload.Seed, workload.Tasks, workload.Workers, workload.Skills, workload.Span = seed, tasks, workers, skills, 0
	workload.WorkerSkills, workload.Dependencies = generate.Range{Min: 1, Max: 3}, generate.Range{Min: 0, Max: 3}
	workload.WaitMinutes = generate.Range{Min: 20, Max: 60}
	events, err := workload.Events()
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(events)
}

func inFirstRound(t *testing.T, events []schemas.Event, o replay.Options, test func(*model.Round)) {
	t.Helper()
	ran := false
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

func TestExample1(t *testing.T) {
	optimum := map[string]string{"t1": "w1:p1", "t2": "w3:p2", "t4": "w2:p4"}
	for algorithm, want := range map[string]map[string]string{
		"dasc-greedy": optimum, "dasc-gg": optimum, "dasc-exact": optimum, "closest": {"t4": "w2:p4"},
	} {
		run := testkit.Replay(t, testkit.Example(t, "dasc-chain.jsonl"), asInPaper(algorithm))
		if run.Utility != float64(len(want)) || !maps.Equal(run.Crews(), want) {
			t.Errorf("%s earns %v with %v; want %v", algorithm, run.Utility, run.Crews(), want)
		}
	}
}

func TestGreedyTakesTheLargestSetAndMovesWorkersWithinIt(t *testing.T) {
	// t0 alone comes first by id. In the larger set, t1 must leave its nearest worker to t2.
	events := testkit.Parse(t, `
		{"type":"worker","id":"a","x":0,"y":0,"skills":["p","q"]}
		{"type":"worker","id":"b","x":5,"y":0,"skills":["p"]}
		{"type":"task","id":"t0","x":0,"y":0,"skills":["q"],"expires_at":"2026-01-05T08:00:00Z"}
		{"type":"task","id":"t1","x":0,"y":0,"skills":["p"],"expires_at":"2026-01-05T08:00:00Z"}
		{"type":"task","id":"t2","x":0,"y":0,"skills":["q"],"expires_at":"2026-01-05T08:00:00Z","depends_on":["t1"]}`)
	got, want := testkit.Replay(t, events, asInPaper("dasc-greedy")).Crews(), map[string]string{"t1": "b:p", "t2": "a:q"}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestGreedyLeavesNoSetThatCouldBeAssigned(t *testing.T) {
	// Any such set would have a first task, which the next round would assign.
	for seed := range uint64(20) {
		run := testkit.Replay(t, batch(t, seed, 80, 60, 10), asInPaper("dasc-greedy"))
		for _, d := range run.Of(schemas.Assigned) {
			if d.Round != run.Decisions[0].Round {
				t.Errorf("seed %d: %s was left for round %d", seed, d.Task, d.Round)
			}
		}
	}
}

func TestEachBeatsTheClosestBaseline(t *testing.T) {
	inFirstRound(t, batch(t, 1, 400, 150, 20), asInPaper("closest"), func(r *model.Round) {
		baseline := count(t, r, dasc.Closest)
		for name, solve := range map[string]func(*model.Round) (model.Proposal, error){
			"Greedy": dasc.Greedy, "Game": dasc.Game, "GameToThreshold": dasc.GameToThreshold, "GreedyThenGame": dasc.GreedyThenGame,
		} {
			if got := count(t, r, solve); got <= baseline || baseline == 0 {
				t.Errorf("%s assigns %d, and Closest %d", name, got, baseline)
			}
		}
	})
}

func count(t *testing.T, r *model.Round, solve func(*model.Round) (model.Proposal, error)) int {
	t.Helper()
	p, err := solve(r)
	if err != nil {
		t.Fatal(err)
	}
	return len(p.Assignments)
}

func TestATaskForSeveralWorkersIsLeftAlone(t *testing.T) {
	run := testkit.Replay(t, testkit.Example(t, "two-movers.jsonl"), testkit.Options("dasc-greedy"))
	if got := fmt.Sprint(run.LeftAlone); run.Assigned != 0 || !strings.Contains(got, "needs several workers") {
		t.Errorf("%d assigned, and left alone: %s", run.Assigned, got)
	}
}
