package state_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const (
	messySeeds = 100
	// quietRounds follow a messy day's last event, and are enough for every task to be assigned or to expire.
	quietRounds = 12
)

func messyMarket(t *testing.T, o marketOptions) *liveMarket {
	t.Helper()
	s := model.DefaultSettings()
	s.Defaults.SpeedKmh, s.Effort = 60, 0.02
	return newLiveMarket(t, s, o)
}

// TestNoEventIsLost checks the promise that an event takes effect, is superseded, or is rejected with a reason.
// It judges by what a user can see, and knows nothing of the table of a task's life.
func TestNoEventIsLost(t *testing.T) {
	fates := map[string]int{}
	for seed := range uint64(messySeeds) {
		w := witness{liveMarket: messyMarket(t, marketOptions{shards: 1 + int(seed%2)*3}), seed: seed, fates: fates, last: map[string]schemas.Decision{}}
		day := messyDay(seed)
		for round, arrivals := range append(day[:], make([][]state.Arrival, quietRounds)...) {
			w.watch(messyTime(round), arrivals)
		}
		w.checkOutcomes()
	}
	for _, kind := range []string{"task", "task_cancelled", "task_completed", "task_declined", "worker"} {
		for _, fate := range []string{"used", "passed over", "rejected"} {
			if fates[kind+" "+fate] == 0 {
				t.Errorf("no %s event was %s, so the inputs test too little", kind, fate)
			}
		}
	}
}

// witness follows a market, and remembers the events that it used.
type witness struct {
	*liveMarket
	seed          uint64
	fates         map[string]int
	waiting, used []state.Arrival
	rejected      []state.Arrival
	last          map[string]schemas.Decision // about each task
}

func (w *witness) fail(e *schemas.Event, what string) {
	w.t.Fatalf("seed %d, round %d: %s: %s", w.seed, w.whole.Round(), e.AppendJSON(nil), what)
}

func (w *witness) watch(now model.Time, arrivals []state.Arrival) {
	opening, decisions := w.hold(now, arrivals)
	var used, passedOver []state.Arrival
	w.waiting = slices.DeleteFunc(append(w.waiting, arrivals...), func(a state.Arrival) bool {
		refusal := slices.IndexFunc(opening.Refused, func(r state.Refusal) bool { return r.Source == a.Source })
		fate := "used"
		switch {
		case a.Time > now:
			return false
		case refusal >= 0:
			fate, w.rejected = "rejected", append(w.rejected, a)
			w.checkReason(&opening.Refused[refusal])
		case slices.Contains(opening.Ignored, a.Source):
			fate, passedOver = "passed over", append(passedOver, a)
		default:
			used = append(used, a)
		}
		w.fates[string(a.Type)+" "+fate]++
		return true
	})
	w.used = append(w.used, used...)
	for i := range used {
		if !w.shows(&used[i].Event) {
			w.fail(&used[i].Event, "it was used, and has no effect")
		}
	}
	for i := range passedOver {
		if e := &passedOver[i].Event; !slices.ContainsFunc(slices.Concat(w.used, w.rejected), func(a state.Arrival) bool { return covers(&a.Event, e) }) {
			w.fail(e, "it was dropped in silence, and is neither a repeat nor superseded")
		}
	}
	for _, d := range decisions {
		if w.last[d.Task] = d; d.Type == schemas.Assigned {
			w.checkAssignment(&d)
		}
	}
}

// covers reports whether an event that the market has dealt with makes another a repeat, or supersedes it.
func covers(known, e *schemas.Event) bool {
	switch {
	case known.ID != e.ID:
		return false
	case e.Type == schemas.WorkerEvent || e.Type == schemas.WorkerLeft:
		return known.Time >= e.Time
	case e.Type == schemas.TaskEvent:
		return known.Task != nil && (known.Time >= e.Time || reflect.DeepEqual(known.Task, e.Task))
	default:
		return known.Type == e.Type && known.DeclinedBy == e.DeclinedBy
	}
}

// shows reports whether the market, after the round, shows an event's effect or that of one which supersedes it.
func (w *witness) shows(e *schemas.Event) bool {
	worker, left := w.whole.FindWorker(e.ID)
	task, status, _ := w.whole.FindTask(e.ID)
	switch e.Type {
	case schemas.WorkerEvent:
		return left || worker != nil && worker.Reported >= e.Time
	case schemas.WorkerLeft:
		return worker == nil || left || worker.Reported > e.Time
	case schemas.TaskEvent:
		return task != nil && task.Arrived >= e.Time || task == nil && status != ""
	case schemas.TaskCancelled:
		return status == state.Cancelled
	case schemas.TaskCompleted:
		return status == state.Done || status == state.Cancelled
	default:
		return task == nil || slices.Contains(task.Declined, e.DeclinedBy) && (status != state.Assigned || !slices.Contains(task.Crew, e.DeclinedBy))
	}
}

func (w *witness) checkReason(r *state.Refusal) {
	_, status, _ := w.whole.FindTask(r.ID)
	if r.Detail == "" || r.Code != state.CodeConflict && (r.Code != state.CodeNoEffect || status == "") {
		w.fail(&r.Event, fmt.Sprintf("it was rejected as %s: %q", r.Code, r.Detail))
	}
}

func (w *witness) checkAssignment(d *schemas.Decision) {
	for i := range w.used {
		e := &w.used[i].Event
		declined := slices.ContainsFunc(d.Crew, func(m schemas.Member) bool { return m.Worker == e.DeclinedBy })
		if e.ID == d.Task && (e.Type == schemas.TaskCancelled || e.Type == schemas.TaskCompleted || declined) {
			w.fail(e, "the task was assigned in spite of it")
		}
	}
}

// checkOutcomes checks that no task has vanished.
func (w *witness) checkOutcomes() {
	for i := range w.used {
		e := &w.used[i].Event
		withdrawn := slices.ContainsFunc(w.used, func(a state.Arrival) bool {
			return a.ID == e.ID && (a.Type == schemas.TaskCancelled || a.Type == schemas.TaskCompleted)
		})
		if last := w.last[e.ID].Type; e.Type == schemas.TaskEvent && !withdrawn && last != schemas.Assigned && last != schemas.Expired {
			w.fail(e, "the task has no outcome")
		}
	}
}

// A producer may always retry: the market decides the same if it gets each event that it did not reject again,
// in any order and at any later time. It is also saved and loaded all the while, so that what it remembers is tested.
func TestRepeatsAndOrderChangeNoDecision(t *testing.T) {
	for seed := range uint64(messySeeds / 2) {
		shards := 1 + int(seed%2)*3
		once, again := messyMarket(t, marketOptions{shards, false}), messyMarket(t, marketOptions{shards, true})
		rng, source := rand.New(rand.NewPCG(seed, 1)), 1<<20
		var accepted []state.Arrival
		for round, arrivals := range messyDay(seed) {
			retried := slices.Clone(arrivals)
			for _, a := range accepted {
				if source++; a.Time < messyTime(round-1) && rng.IntN(10) == 0 {
					retried = append(retried, arrivalOf(a.Event, source))
				}
			}
			rng.Shuffle(len(retried), func(i, j int) { retried[i], retried[j] = retried[j], retried[i] })
			opening, want := once.hold(messyTime(round), arrivals)
			if _, got := again.hold(messyTime(round), retried); testkit.JSON(got) != testkit.JSON(want) {
				t.Fatalf("seed %d, round %d:\n%s\nwant:\n%s", seed, round, testkit.JSON(got), testkit.JSON(want))
			}
			accepted = slices.DeleteFunc(append(accepted, arrivals...), func(a state.Arrival) bool {
				return slices.ContainsFunc(opening.Refused, func(r state.Refusal) bool { return r.Digest == a.Digest })
			})
		}
	}
}

// A market that moves from rules 1 to rules 2 must come out the same from any checkpoint, or an audit could not recompute it.
func TestTheRulesChangeAlikeFromAnyCheckpoint(t *testing.T) {
	for seed := range uint64(messySeeds / 5) {
		kept, reloaded := messyMarket(t, marketOptions{4, false}), messyMarket(t, marketOptions{4, true})
		for round, arrivals := range messyDay(seed) {
			var decisions [2]string
			for i, m := range []*liveMarket{kept, reloaded} {
				if m.settings.Rules = model.Rules1; round >= messyRounds/2 {
					m.settings.Rules = model.Rules2
				}
				_, made := m.hold(messyTime(round), arrivals)
				decisions[i] = testkit.JSON(made)
			}
			sameDecisions := decisions[0] == decisions[1] || kept.settings.Rules == model.Rules1 // which save too little for today's explanations
			if !sameDecisions || !reflect.DeepEqual(recordsOf(kept.whole), recordsOf(reloaded.whole)) {
				t.Fatalf("seed %d, round %d: the states differ, or the decisions:\n%s\n%s", seed, round, decisions[0], decisions[1])
			}
		}
	}
}
