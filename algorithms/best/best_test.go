package best_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/best"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

func collect(t *testing.T, workload interface {
	Events() (iter.Seq[schemas.Event], error)
},
) []schemas.Event {
	t.Helper()
	events, err := workload.Events()
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(events)
}

func crews(t *testing.T) []schemas.Event {
	w := generate.DefaultMSSC()
	w.Tasks, w.Workers = 400, 700
	return collect(t, w)
}

func chains(t *testing.T) []schemas.Event {
	w := generate.DefaultDASC()
	w.Tasks, w.Workers, w.Span, w.Skills = 800, 400, 0, 20
	return collect(t, w)
}

func oneRound() replay.Options {
	o := testkit.Options("best")
	o.Settings.Round, o.Settings.Dependencies = 2*time.Minute, model.AfterAssigned
	return o
}

func TestBatchesComeCloseToTheirBoundOnAnyShards(t *testing.T) {
	for name, events := range map[string][]schemas.Event{"crews": crews(t), "chains": chains(t)} {
		o := oneRound()
		one := testkit.Replay(t, events, o)
		if one.FirstRoundBound == nil || one.Utility < 0.98**one.FirstRoundBound || one.Utility == 0 {
			t.Fatalf("%s: one shard earns %v, with a gap of %v", name, one.Utility, one.Gap)
		}
		o.Shards = 16
		if many := testkit.Replay(t, events, o); many.Conflicts == 0 || many.Utility < 0.98*one.Utility {
			t.Errorf("%s: 16 shards earn %v with %d conflicts, and one earns %v", name, many.Utility, many.Conflicts, one.Utility)
		}
	}
}

func TestCoresChangeNoDecision(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	events, o := crews(t), oneRound()
	want := testkit.JSON(testkit.Replay(t, events, o).Decisions)
	runtime.GOMAXPROCS(5)
	if testkit.JSON(testkit.Replay(t, events, o).Decisions) != want {
		t.Error("one core and five decide differently")
	}
}

func TestShardsBreakNoRule(t *testing.T) {
	conflicts := 0
	for seed := range uint64(32) {
		o := varied(seed)
		o.Settings.Network = testkit.Networks[seed/16]
		o.Shards, o.CellKm, o.Settings.Hold = 4, 2, time.Duration(seed%3)*10*time.Minute
		conflicts += testkit.Replay(t, testkit.Mixed(seed, 40), o).Conflicts
	}
	if conflicts == 0 {
		t.Error("no shards were in conflict")
	}
}

func TestADependentIsNotKeptWaitingForThePriceOfTime(t *testing.T) {
	// Each of many near, quick jobs raises what the worker's time seems to be worth.
	lines := `{"type":"worker","id":"w","x":0,"y":0,"max_tasks":99}`
	for i := range 60 {
		lines += fmt.Sprintf("\n"+`{"type":"task","id":"t%d","x":0.1,"y":0,"duration_s":10,"time":%d}`, i, int(testkit.Epoch)+5000*(i/6))
	}
	lines += "\n" + `{"type":"task","id":"then","x":3,"y":0,"depends_on":["t59"],"time":"2026-01-05T08:01:00Z"}`
	assigned := testkit.Replay(t, testkit.Parse(t, lines), testkit.Options("best")).Of(schemas.Assigned)
	if last := assigned[len(assigned)-1]; last.Task != "then" || last.Time != testkit.Epoch+60_000 {
		t.Errorf("the last assignment is of %s, at %v", last.Task, last.Time)
	}
}

func TestNoPlanRunsPastTheYear9999(t *testing.T) {
	run := testkit.Replay(t, testkit.Parse(t, `
		{"type":"worker","id":"w","time":"9999-12-31T23:00:00Z","x":0,"y":0,"max_tasks":3}
		{"type":"task","id":"a","time":"9999-12-31T23:00:00Z","x":0,"y":0,"duration_s":2400,"budget":200}
		{"type":"task","id":"b","time":"9999-12-31T23:00:00Z","x":0,"y":0,"duration_s":2400}`), testkit.Options("best"))
	if got := fmt.Sprint(run.Crews()); got != "map[a:w]" || strings.Contains(testkit.JSON(run.Decisions), "10000") {
		t.Errorf("the decisions are\n%s", testkit.JSON(run.Decisions))
	}
}

func TestAShortListStillGivesATrueBound(t *testing.T) {
	events, o := crews(t), oneRound()
	thorough := testkit.Replay(t, events, o)
	o.Settings.Effort = 0.001
	if hasty := testkit.Replay(t, events, o); hasty.FirstRoundBound == nil || *hasty.FirstRoundBound < thorough.Utility || hasty.Utility >= thorough.Utility {
		t.Errorf("little effort earns %v with a gap of %v; more earns %v", hasty.Utility, hasty.Gap, thorough.Utility)
	}
}

func TestCases(t *testing.T) {
	for name, c := range map[string]struct{ events, want string }{
		"a dearer crew leaves time for the dependent": {`
			{"type":"worker","id":"slow","x":5,"y":0,"skills":["dig"],"speed_kmh":5}
			{"type":"worker","id":"fast","x":6,"y":0,"skills":["dig"],"speed_kmh":60}
			{"type":"worker","id":"w","x":0,"y":0,"skills":["pour"]}
			{"type":"task","id":"hole","x":0,"y":0,"skills":["dig"]}
			{"type":"task","id":"post","x":0,"y":0,"skills":["pour"],"depends_on":["hole"],"start_by":"2026-01-05T08:45:00Z"}`,
			"map[hole:fast:dig post:w:pour]"},
		"a prerequisite takes the worker of a richer task": {`
			{"type":"worker","id":"a","x":0,"y":0,"skills":["dig"],"leaves_at":"2026-01-05T08:01:00Z"}
			{"type":"worker","id":"b","x":0,"y":0,"skills":["pour"]}
			{"type":"task","id":"rich","x":0,"y":0,"skills":["dig"],"budget":50}
			{"type":"task","id":"hole","x":0,"y":0,"skills":["dig"],"budget":10}
			{"type":"task","id":"post","x":0,"y":0,"skills":["pour"],"depends_on":["hole"]}`,
			"map[hole:a:dig post:b:pour]"},
		"a dependent does not pin its prerequisite ahead of an urgent task": {`
			{"type":"worker","id":"v","x":0,"y":0,"skills":["p"],"speed_kmh":60,"max_tasks":2}
			{"type":"worker","id":"w","x":0,"y":0,"skills":["q"],"speed_kmh":60}
			{"type":"task","id":"a","x":0,"y":0,"skills":["p"],"duration_s":600,"start_by":"2026-01-05T08:00:00Z"}
			{"type":"task","id":"b","x":1,"y":0,"skills":["p"],"duration_s":600}
			{"type":"task","id":"c","x":1,"y":0,"skills":["q"],"duration_s":600,"depends_on":["b"]}`,
			"map[a:v:p b:v:p c:w:q]"},
		"a member joins for its satisfaction alone": {`
			{"type":"worker","id":"able","x":1,"y":0,"skills":["cook"]}
			{"type":"worker","id":"keen","x":1,"y":0,"preferences":{"feast":5}}
			{"type":"task","id":"feast","x":0,"y":0,"skills":["cook"],"max_crew":2}`,
			"map[feast:able:cook keen]"},
		"a task that earns nothing is still done": {`
			{"type":"worker","id":"w","x":1,"y":0,"cost_per_km":0}
			{"type":"task","id":"favour","x":0,"y":0,"budget":0}`,
			"map[favour:w]"},
	} {
		if got := fmt.Sprint(testkit.Replay(t, testkit.Parse(t, c.events), testkit.Options("best")).Crews()); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

// Forty workers at 10 each cover the 200 skills. Each of the others asks at least as much for each skill.
func TestATaskOfManySkillsFindsAPlantedCover(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	list := func(skills []int) string {
		return `["` + strings.Join(strings.Fields(strings.Trim(fmt.Sprint(skills), "[]")), `","`) + `"]`
	}
	all := rng.Perm(200)
	lines := fmt.Sprintf(`{"type":"task","id":"t","x":0,"y":0,"budget":1000,"skills":%s}`, list(all))
	for w := range 600 {
		skills, pay := all[w%40*5:][:5], 10
		if w >= 40 {
			skills = rng.Perm(200)[:1+rng.IntN(8)]
			pay = 2*len(skills) + rng.IntN(3)
		}
		lines += fmt.Sprintf("\n"+`{"type":"worker","id":"w%d","x":1,"y":0,"cost_per_km":%d,"skills":%s}`, 999-w, pay, list(skills))
	}
	run := testkit.Replay(t, testkit.Parse(t, lines), testkit.Options("best"))
	if pay := 1000 - run.Utility; pay > 408 || *run.FirstRoundBound < 600 {
		t.Errorf("the crew is paid %v and the bound is %v; the least pay is 400", pay, *run.FirstRoundBound)
	}
}

// countingBoard counts the workers that a solver looks at.
type countingBoard struct {
	model.Board
	looks *atomic.Int64
}

func (b countingBoard) NearestWorkers(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return func(yield func(*model.Worker, float64) bool) {
		b.Board.NearestWorkers(t, mask)(func(w *model.Worker, km float64) bool {
			b.looks.Add(1)
			return yield(w, km)
		})
	}
}

func TestWorkFollowsTheTasksAndNotTheWorkersInReach(t *testing.T) {
	for name, c := range map[string]struct {
		tasks, workers, mostLooks int
		sideKm                    float64
	}{
		"a busy city":  {tasks: 250, workers: 5000, sideKm: 10, mostLooks: 8},
		"a dense spot": {tasks: 2500, workers: 2500, mostLooks: 64},
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		place := func() schemas.Place { return schemas.XY(c.sideKm*rng.Float64(), c.sideKm*rng.Float64()) }
		var events []schemas.Event
		for i := range c.workers {
			events = append(events, schemas.Event{Type: schemas.WorkerEvent, ID: fmt.Sprint(i), Time: testkit.Epoch, Worker: &schemas.Worker{Place: place()}})
		}
		for i := range c.tasks {
			events = append(events, schemas.Event{Type: schemas.TaskEvent, ID: fmt.Sprint(i), Time: testkit.Epoch, Task: &schemas.Task{Place: place()}})
		}
		var looks atomic.Int64
		assigned, o := 0, testkit.Options("best")
		o.Begun = func(r *model.Round) {
			r.Board = countingBoard{r.Board, &looks}
			p, _ := best.Solve(r)
			assigned += len(p.Assignments)
		}
		testkit.Replay(t, events, o)
		if each := int(looks.Load()) / c.tasks; assigned != c.tasks || each > c.mostLooks {
			t.Errorf("%s: %d of %d tasks are assigned, after a look at %d workers each", name, assigned, c.tasks, each)
		}
	}
}
