package best_test

import (
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/best"
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
)

// eachCrew assigns a task to every crew of idle workers that the draft accepts, and calls visit while it is assigned.
func eachCrew(r *model.Round, d *draft.Draft, t *model.Task, visit func()) {
	idle := slices.DeleteFunc(slices.Clone(r.Workers()), func(w *model.Worker) bool {
		_, can := d.Offer(w, d.Open(t))
		return d.Room(w) < w.MaxTasks || !can
	})
	needs := make([][]int, len(idle))
	var give, join func(int)
	var crew []model.Member
	give = func(need int) {
		if need == len(t.Needs) {
			join(0)
			return
		}
		for i, w := range idle {
			if _, has := w.Fee(t.Needs[need].Skill); has {
				needs[i] = append(needs[i], need)
				give(need + 1)
				needs[i] = needs[i][:len(needs[i])-1]
			}
		}
	}
	join = func(i int) {
		if i == len(idle) {
			if d.Assign(t, slices.Clone(crew)) {
				visit()
				d.Unassign(t)
			}
			return
		}
		if len(needs[i]) == 0 {
			join(i + 1)
		}
		if len(crew) < t.MaxCrew && (len(needs[i]) > 0 || len(t.Needs) == 0 || idle[i].Satisfaction(t) > 0) {
			crew = append(crew, model.Member{Worker: idle[i], Needs: slices.Clone(needs[i])})
			join(i + 1)
			crew = crew[:len(crew)-1]
		}
	}
	give(0)
}

// optimum tries every crew for every task, in every order that the prerequisites allow.
func optimum(r *model.Round, d *draft.Draft, tasks []*model.Task) model.Money {
	i := slices.IndexFunc(tasks, func(t *model.Task) bool { return d.Open(t).Ready })
	if i < 0 {
		return d.Total()
	}
	rest := slices.Delete(slices.Clone(tasks), i, i+1)
	most := optimum(r, d, rest)
	eachCrew(r, d, tasks[i], func() { most = max(most, optimum(r, d, rest)) })
	return most
}

// inspect replays events, and shows look each round with best's answer to it.
func inspect(t *testing.T, events []schemas.Event, o replay.Options, look func(*model.Round, model.Proposal)) {
	t.Helper()
	o.Begun = func(r *model.Round) {
		p, err := best.Solve(r)
		if err != nil {
			t.Fatal(err)
		}
		look(r, p)
	}
	testkit.Replay(t, events, o)
}

// varied gives options that differ from seed to seed in all that should not matter.
func varied(seed uint64) replay.Options {
	o := testkit.Options("best")
	o.Settings.Round = []time.Duration{0, time.Minute, 10 * time.Minute, time.Hour}[seed%4]
	o.Settings.Effort = []float64{1, 0.001}[seed/4%2]
	if seed%5 == 0 {
		o.Settings.Dependencies = model.AfterAssigned
	}
	return o
}

func withoutRoutes(events []schemas.Event) []schemas.Event {
	for _, e := range events {
		if e.Worker != nil {
			e.Worker.MaxTasks = schemas.Opt[int]{}
		}
	}
	return events
}

// requireNoneLeft fails if idle workers could take, at a gain, a task that a proposal leaves and that must not wait.
func requireNoneLeft(t *testing.T, r *model.Round, p model.Proposal, mustNotWait func(*model.Task) bool) {
	t.Helper()
	d, _ := draft.Load(r, p)
	for _, task := range r.Tasks() {
		if d.Has(task) || !mustNotWait(task) {
			continue
		}
		eachCrew(r, d, task, func() {
			if d.Utility(task) > 0 {
				t.Fatalf("at %v, idle workers could take %s for %v", r.Now, task.ID, d.Utility(task).Float())
			}
		})
	}
}

func TestNoRoundLeavesAGainfulTask(t *testing.T) {
	for seed := range uint64(60) {
		events := testkit.Mixed(seed, 24)
		if seed%7 > 1 {
			events = withoutRoutes(events)
		}
		inspect(t, events, varied(seed), func(r *model.Round, p model.Proposal) {
			requireNoneLeft(t, r, p, func(*model.Task) bool { return true })
		})
	}
}

// A worker on its way to a destination may come nearer to a task by the network unnoticed, so these have none.
func TestNoRoundLeavesAGainfulTaskOnAnUnevenNetwork(t *testing.T) {
	for seed := range uint64(40) {
		events, o := testkit.Mixed(seed, 24), varied(seed)
		for _, e := range events {
			if e.Worker != nil {
				e.Worker.Dest = schemas.Place{}
			}
		}
		o.Settings.Network = testkit.Uneven{}
		inspect(t, events, o, func(r *model.Round, p model.Proposal) {
			requireNoneLeft(t, r, p, func(*model.Task) bool { return true })
		})
	}
}

func TestTheBoundIsNeverBelowTheOptimum(t *testing.T) {
	var earned, possible model.Money
	bounded := 0
	for seed := range uint64(240) {
		o := varied(seed)
		inspect(t, withoutRoutes(testkit.Mixed(seed, 8)), o, func(r *model.Round, p model.Proposal) {
			want := optimum(r, draft.New(r), r.Tasks())
			if p.Bound.Set && p.Bound.Value < want {
				t.Fatalf("seed %d at %v: the bound is %v, and the optimum %v", seed, r.Now, p.Bound.Value, want)
			}
			if p.Bound.Set && want > 0 {
				bounded++
			}
			if d, _ := draft.Load(r, p); o.Settings.Effort == 1 {
				earned, possible = earned+d.Total(), possible+want
			}
		})
	}
	if bounded < 200 || earned < possible*995/1000 {
		t.Errorf("%d rounds had a bound; they earned %v of %v", bounded, earned.Float(), possible.Float())
	}
}

func TestNoTaskIsHeldPastItsHold(t *testing.T) {
	holds := 0
	for seed := range uint64(40) {
		o := varied(seed)
		o.Settings.Hold = 15 * time.Minute
		inspect(t, withoutRoutes(testkit.Mixed(seed, 30)), o, func(r *model.Round, p model.Proposal) {
			if p.WakeAt.Set {
				holds++
			}
			requireNoneLeft(t, r, p, func(task *model.Task) bool {
				end := task.Arrived + o.Settings.HoldMs()
				return task.ExpiresAt > end && r.Now+o.Settings.RoundMs() > end
			})
		})
	}
	if holds < 50 {
		t.Errorf("only %d rounds held a task", holds)
	}
}
