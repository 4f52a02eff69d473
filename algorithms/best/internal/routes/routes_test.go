package routes_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/best/internal/routes"
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

// eachRound replays events at little effort, and shows each round that has tasks as if its settings were the defaults.
func eachRound(t *testing.T, events []schemas.Event, round time.Duration, rule model.Dependencies, network model.Network, show func(*model.Round)) {
	t.Helper()
	o := testkit.Options("best")
	o.Settings.Round, o.Settings.Dependencies = round, rule
	o.Settings.Network = network
	settings := o.Settings
	o.Settings.Effort = 0.001
	o.Begun = func(r *model.Round) {
		if shown := *r; len(r.Tasks()) > 0 {
			shown.Settings = new(settings)
			show(&shown)
		}
	}
	testkit.Replay(t, events, o)
}

// roundWith shows the first round in which a task is pending.
func roundWith(t *testing.T, events, task string, show func(*model.Round)) {
	t.Helper()
	shown := false
	eachRound(t, testkit.Parse(t, events), time.Minute, model.AfterFinished, nil, func(r *model.Round) {
		if !shown && r.Pending(task) != nil {
			shown = true
			show(r)
		}
	})
	if !shown {
		t.Fatalf("%s was never pending", task)
	}
}

// oneRound shows the round that follows events when all of them come within a minute.
func oneRound(t *testing.T, events []schemas.Event, show func(*model.Round)) {
	t.Helper()
	for i := range events {
		events[i].Time = testkit.Epoch + 1 + (events[i].Time-testkit.Epoch)/1000
	}
	shown := false
	eachRound(t, events, time.Minute, model.AfterFinished, nil, func(r *model.Round) {
		if !shown {
			shown = true
			show(r)
		}
	})
	if !shown {
		t.Fatal("no round had tasks")
	}
}

// improve is Improve, but fails the test if the search's own proposal breaks a rule or the draft refuses any of it.
func improve(t *testing.T, r *model.Round, d *draft.Draft, tasks []*model.Task, o routes.Options) routes.Result {
	t.Helper()
	result, p := routes.Solve(r, d, tasks, o)
	if p == nil {
		return result
	}
	if _, err := rules.Settle(r, p); err != nil {
		t.Fatalf("at %v: %v", r.Now, err)
	}
	loaded, left := draft.Load(r, *p)
	if len(left) > 0 {
		t.Fatalf("at %v: the draft refuses %s", r.Now, left[0].Task.ID)
	}
	if _, err := rules.Settle(r, new(loaded.Proposal())); err != nil {
		t.Fatalf("at %v, once loaded: %v", r.Now, err)
	}
	*d = *loaded
	return result
}

// planned gives each worker's plan, as "w1: a b; w2: c".
func planned(d *draft.Draft) string {
	var plans []string
	for _, plan := range d.Proposal().Plans {
		text := plan.Worker.ID + ":"
		for _, stop := range plan.Stops {
			text += " " + stop.Task.ID
		}
		plans = append(plans, text)
	}
	return strings.Join(plans, "; ")
}

// roomy is a mixed input in which every worker has a route.
func roomy(seed uint64, n int) []schemas.Event {
	events := testkit.Mixed(seed, n)
	for _, e := range events {
		if e.Worker != nil {
			e.Worker.MaxTasks = schemas.Some(2 + 2*e.Worker.MaxTasks.Value)
		}
	}
	return events
}

func TestAnyMixKeepsTheRules(t *testing.T) {
	held, fixed := 0, 0
	for seed := range uint64(40) {
		events := testkit.Mixed(seed, 60)
		if seed%4 > 0 {
			events = slices.DeleteFunc(roomy(seed, 60), func(e schemas.Event) bool { return e.Worker != nil && e.ID[len(e.ID)-1]%3 > 0 })
		}
		random := rand.New(rand.NewPCG(seed, 2))
		o := routes.Options{Reserve: func(w *model.Worker) model.Money { return model.Money(len(w.Skills)) * 1e6 }}
		rule := []model.Dependencies{model.AfterFinished, model.AfterAssigned}[seed/4%2]
		eachRound(t, events, 15*time.Minute, rule, testkit.Networks[seed/24], func(r *model.Round) {
			r.Settings.Effort = 0.05
			d := draft.New(r)
			improve(t, r, d, r.Tasks(), routes.Options{})
			before := d.Proposal()
			some := slices.DeleteFunc(slices.Clone(r.Tasks()), func(*model.Task) bool { return random.IntN(3) == 0 })
			improve(t, r, d, some, routes.Options{Memory: o.Memory})
			for _, a := range before.Assignments {
				if !slices.Contains(some, a.Task) {
					if fixed++; !reflect.DeepEqual(d.Crew(a.Task), a.Crew) {
						t.Fatalf("seed %d at %v: %s lost its crew, and was not to be moved", seed, r.Now, a.Task.ID)
					}
				}
			}
			r.Settings.Hold = time.Hour
			for range 2 {
				result := improve(t, r, d, some, o)
				checkHeld(t, r, d, result)
				held, o.Memory = held+len(result.Held), result.Memory
			}
		})
	}
	if held < 100 || fixed < 100 {
		t.Errorf("the inputs are too tame: %d tasks held, %d fixed", held, fixed)
	}
}

func checkHeld(t *testing.T, r *model.Round, d *draft.Draft, result routes.Result) {
	t.Helper()
	step := r.Settings.RoundMs()
	woken := (result.WakeAt.Value + step - 1) / step * step
	for _, task := range result.Held {
		if d.Has(task) || !result.WakeAt.Set || woken <= r.Now || woken > min(task.ExpiresAt, task.StartBy, task.Arrived+r.Settings.HoldMs()) {
			t.Fatalf("at %v: %s is held until %v", r.Now, task.ID, woken)
		}
	}
}

func TestAnotherSearchLosesNothing(t *testing.T) {
	for seed := range uint64(8) {
		oneRound(t, roomy(seed, 50), func(r *model.Round) {
			r.Settings.Effort = 0.2
			d := draft.New(r)
			routes.Improve(r, d, r.Tasks(), routes.Options{})
			before := d.Total()
			r.Settings.Seed++
			r.Settings.Effort = 0.01
			// Each member's pay is rounded to a millionth.
			if routes.Improve(r, d, r.Tasks(), routes.Options{}); before == 0 || d.Total() < before-100 {
				t.Errorf("seed %d: the total went from %d to %d", seed, before, d.Total())
			}
		})
	}
}

// scattered makes workers and tasks at one instant, in a square. Each gets the fields that its function gives.
func scattered(random *rand.Rand, workers, tasks int, sideKm float64, worker, task func() string) string {
	var b strings.Builder
	for i := range workers {
		fmt.Fprintf(&b, `{"type":"worker","id":"w%d","x":%f,"y":%f,"speed_kmh":60,%s}`+"\n", i, random.Float64()*sideKm, random.Float64()*sideKm, worker())
	}
	for i := range tasks {
		fmt.Fprintf(&b, `{"type":"task","id":"t%d","x":%f,"y":%f,%s}`+"\n", i, random.Float64()*sideKm, random.Float64()*sideKm, task())
	}
	return b.String()
}

func at(minutes int) int64 { return int64(testkit.Epoch) + int64(minutes)*60_000 }

// mostUtility tries every plan for each worker in turn, by appending to a draft.
func mostUtility(r *model.Round, d *draft.Draft, workers []*model.Worker) (most model.Money) {
	if len(workers) == 0 {
		return d.Total()
	}
	w := workers[0]
	most = mostUtility(r, d, workers[1:])
	for _, task := range r.Tasks() {
		if d.AssignAt(task, []model.Member{{Worker: w}}, []int{len(d.Given(w))}) {
			most = max(most, mostUtility(r, d, workers))
			d.Unassign(task)
		}
	}
	return most
}

func TestSmallOrienteeringIsSolvedExactly(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 3))
		events := scattered(random, 2, 8, 20,
			func() string {
				return fmt.Sprintf(`"max_tasks":4,"radius_km":50,"cost_per_km":%d,"dest_x":10,"dest_y":10,"finish_by":%d`, seed%2, at(60))
			},
			func() string {
				opens := random.IntN(30)
				return fmt.Sprintf(`"budget":%d,"duration_s":420,"start_after":%d,"start_by":%d`, 10+random.IntN(30), at(opens), at(opens+random.IntN(25)))
			})
		roundWith(t, events, "t0", func(r *model.Round) {
			d := draft.New(r)
			improve(t, r, d, r.Tasks(), routes.Options{})
			if most := mostUtility(r, draft.New(r), r.Workers()); d.Total() < most-10 {
				t.Errorf("seed %d: got %d, and %d is possible", seed, d.Total(), most)
			}
		})
	}
}

func TestLanesGiveOneResultOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	oneRound(t, roomy(1, 300), func(r *model.Round) {
		r.Settings.Effort = 0.2
		var proposals []model.Proposal
		for _, cores := range []int{1, 4} {
			runtime.GOMAXPROCS(cores)
			d := draft.New(r)
			improve(t, r, d, r.Tasks(), routes.Options{})
			proposals = append(proposals, d.Proposal())
		}
		if len(proposals[0].Assignments) < 100 || !reflect.DeepEqual(proposals[0], proposals[1]) {
			t.Errorf("one core assigns %d tasks and four %d, or they differ", len(proposals[0].Assignments), len(proposals[1].Assignments))
		}
	})
}

func TestACrowdAtOneSpotIsAllPutToWork(t *testing.T) {
	for _, size := range []struct{ workers, tasks int }{{400, 800}, {5000, 600}} {
		events := scattered(rand.New(rand.NewPCG(1, 4)), size.workers, size.tasks, 0,
			func() string { return `"max_tasks":2` }, func() string { return `"budget":5` })
		roundWith(t, events, "t0", func(r *model.Round) {
			r.Settings.Effort = 0.02
			d := draft.New(r)
			if improve(t, r, d, r.Tasks(), routes.Options{}); d.Len() < size.tasks*99/100 {
				t.Errorf("%d workers were given %d of %d tasks", size.workers, d.Len(), size.tasks)
			}
		})
	}
}
