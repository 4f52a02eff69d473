package diagnose_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

const minute, dayMinutes = 60_000, 130

// day is a small random input whose workers have shifts, leave and decline. Each reports once, so the market forgets nothing.
type day struct {
	events []schemas.Event
	shifts map[string][2]model.Time // the first and last instant of each worker's
}

func randomDay(seed uint64) day {
	rng, d := rand.New(rand.NewPCG(seed, 9)), day{shifts: map[string][2]model.Time{}}
	within := func(minutes int) model.Time { return model.Time(rng.IntN(2*minutes)) * minute / 2 }
	place := func() schemas.Place { return schemas.XY(10*rng.Float64(), 10*rng.Float64()) }
	skills := func(most int) (names []string) {
		for range rng.IntN(most + 1) {
			names = append(names, fmt.Sprint("s", rng.IntN(3)))
		}
		return names
	}
	workers := 1 + rng.IntN(6)
	for i := range workers {
		id, from := fmt.Sprint("w", i), testkit.Epoch+within(70)
		w := &schemas.Worker{Place: place(), RadiusKm: schemas.Some(4 + 8*rng.Float64()), LeavesAt: schemas.Some(from + within(70))}
		w.Skills = slices.Compact(slices.Sorted(slices.Values(skills(4))))
		if rng.IntN(3) == 0 {
			w.TravelKm = schemas.Some(8 * rng.Float64())
		}
		if rng.IntN(3) == 0 {
			w.FinishBy = schemas.Some(w.LeavesAt.Value + within(30))
		}
		last := w.LeavesAt.Value
		d.events = append(d.events, schemas.Event{Type: schemas.WorkerEvent, ID: id, Time: from, Worker: w})
		if leaves := from + minute + within(50); rng.IntN(2) == 0 {
			d.events, last = append(d.events, schemas.Event{Type: schemas.WorkerLeft, ID: id, Time: leaves}), min(last, leaves-1)
		}
		d.shifts[id] = [2]model.Time{from, last}
	}
	for i := range 6 {
		id, at := fmt.Sprint("t", i), testkit.Epoch+within(70)
		t := &schemas.Task{Place: place(), Skills: skills(3), Budget: schemas.Some(schemas.MoneyOf(14 * rng.Float64())), DurationS: schemas.Some(600.0)}
		t.StartAfter = schemas.Some(at + within(20))
		t.StartBy = schemas.Some(t.StartAfter.Value + within(40))
		if len(t.Skills) == 3 && t.Skills[0] != t.Skills[1] && rng.IntN(2) == 0 {
			t.MaxCrew = schemas.Some(2)
		}
		d.events = append(d.events, schemas.Event{Type: schemas.TaskEvent, ID: id, Time: at, Task: t})
		for range rng.IntN(3) {
			d.events = append(d.events, schemas.Event{Type: schemas.TaskDeclined, ID: id, Time: at + minute + within(8), DeclinedBy: fmt.Sprint("w", rng.IntN(workers))})
		}
	}
	// A replay skips the rounds in which nothing happens, so something does in each, far away.
	for i := range model.Time(dayMinutes) {
		tick := &schemas.Task{Place: schemas.XY(999, 999), ExpiresAt: schemas.Some(testkit.Epoch + i*minute)}
		d.events = append(d.events, schemas.Event{Type: schemas.TaskEvent, ID: fmt.Sprint("tick", i), Time: tick.ExpiresAt.Value, Task: tick})
	}
	return d
}

// life is what each round could see of one task, since it last became pending.
type life struct {
	task   model.Task
	rounds [][]onShift
}

type onShift struct {
	model.Worker
	now  model.Time
	from model.Position
}

// watch adds a round to the lives of its pending tasks.
func (d day) watch(r *model.Round, lives map[string]*life) {
	for i := range 6 {
		t := r.Pending(fmt.Sprint("t", i))
		if t == nil {
			continue
		}
		if lives[t.ID] == nil || lives[t.ID].task.Opened != t.Opened {
			lives[t.ID] = new(life)
		}
		var present []onShift
		for id, shift := range d.shifts {
			if shift[0] <= r.Now && r.Now <= shift[1] {
				w := r.Worker(id)
				present = append(present, onShift{*w, r.Now, w.PositionAt(r.Now)})
			}
		}
		if lives[t.ID].task = *t; r.Now <= t.ExpiresAt {
			lives[t.ID].rounds = append(lives[t.ID].rounds, present)
		}
	}
}

// covers reports whether some workers are a crew for a task, leaving aside time and pay.
func covers(t *model.Task, crew []onShift) bool {
	wanted := map[model.Skill]int{}
	for _, need := range t.Needs {
		wanted[need.Skill]++
	}
	for _, w := range crew {
		for _, a := range w.Skills {
			wanted[a.Skill]--
		}
	}
	return len(crew) > 0 && len(crew) <= t.MaxCrew && !slices.ContainsFunc(t.Needs, func(n model.Need) bool { return wanted[n.Skill] > 0 })
}

// crews lists every crew of some workers.
func crews(t *model.Task, workers []onShift) (all [][]onShift) {
	for set := range 1 << len(workers) {
		var crew []onShift
		for i, w := range workers {
			if set>>i&1 == 1 {
				crew = append(crew, w)
			}
		}
		if covers(t, crew) {
			all = append(all, crew)
		}
	}
	return all
}

// pay gives what a crew of idle workers costs, or reports that they cannot come and start together.
func pay(t *model.Task, crew []onShift) (sum model.Money, ok bool) {
	earliest, latest := t.StartAfter, t.StartBy
	for _, w := range crew {
		way := w.Leg(w.from.At, t.At)
		if len(w.Stops) > 0 || way.Km > w.from.TravelKm {
			return 0, false
		}
		earliest, latest, sum = max(earliest, w.now+way.Ms), min(latest, w.FinishBy-t.DurationMs), sum+w.TravelPay(way.Km)
	}
	return sum, earliest <= latest
}

// verdict is the reason and the start of the detail that trying every crew in every round gives, among idle workers.
// It also lists the workers who were in reach.
func (l *life) verdict() (_ schemas.Reason, detail string, inReach map[string]onShift) {
	t, inReach := &l.task, map[string]onShift{}
	var anyone, declined bool
	least := model.Money(math.MaxInt64)
	for _, present := range l.rounds {
		var offered []onShift
		for _, w := range present {
			anyone = true
			switch {
			case w.Origin.Km(t.At) > w.RadiusKm:
			case slices.Contains(t.Declined, w.ID):
				declined = true
			default:
				if offered = append(offered, w); len(inReach[w.ID].Stops) == 0 {
					inReach[w.ID] = w
				}
			}
		}
		for _, crew := range crews(t, offered) {
			if cost, ok := pay(t, crew); ok {
				least = min(least, cost)
			}
		}
	}
	var all, withKm []onShift
	for _, w := range inReach {
		if all = append(all, w); w.Leg(w.from.At, t.At).Km <= w.from.TravelKm {
			withKm = append(withKm, w)
		}
	}
	switch {
	case len(l.rounds) == 0:
		return schemas.ReasonTooLate, "it had expired", inReach
	case !anyone:
		return schemas.ReasonNoWorkerInReach, "no worker was on shift", inReach
	case len(all) == 0 && declined:
		return schemas.ReasonNoWorkerInReach, "every worker in reach had declined", inReach
	case len(all) == 0:
		return schemas.ReasonNoWorkerInReach, "it was outside the radius", inReach
	case len(crews(t, all)) == 0:
		return schemas.ReasonMissingSkill, "", inReach
	case least <= t.Budget:
		return schemas.ReasonNotChosen, "", inReach
	case least < math.MaxInt64:
		return schemas.ReasonOverBudget, fmt.Sprint("the cheapest crew cost ", least.Float(), ","), inReach
	case len(crews(t, withKm)) == 0:
		return schemas.ReasonNoWorkerInReach, "no crew had enough travel_km", inReach
	}
	return schemas.ReasonTooLate, "", inReach
}

// Where no worker in reach had another task, the reason must be the very one that brute force gives. Otherwise
// what a busy worker might have done is an estimate, and the test is that nothing false is said of the rest.
func TestReasonsAgreeWithTryingEveryCrewInEveryRound(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(300) {
		d, lives := randomDay(seed), map[string]*life{}
		o := testkit.Options([]string{"delay-planning", "best", "closest"}[seed%3])
		o.Settings.Round, o.Settings.Network = time.Minute, testkit.Networks[seed%2]
		o.Begun = func(r *model.Round) { d.watch(r, lives) }
		run := testkit.Replay(t, d.events, o)
		for _, got := range run.Of(schemas.Expired) {
			l := lives[got.Task]
			if l == nil {
				continue
			}
			reason, detail, inReach := l.verdict()
			busy := slices.ContainsFunc(run.Of(schemas.Assigned), func(a schemas.Decision) bool {
				return a.Time <= got.Time && slices.ContainsFunc(a.Crew, func(m schemas.Member) bool {
					w, near := inReach[m.Worker]
					return near && (len(w.Stops) > 0 || a.Time >= l.task.Opened)
				})
			})
			right := got.Reason == reason && strings.HasPrefix(got.Detail, detail)
			if busy && reason != schemas.ReasonMissingSkill {
				right = right || got.Reason != schemas.ReasonNotChosen && got.Reason != schemas.ReasonMissingSkill && !strings.Contains(got.Detail, "shift")
			}
			if !right {
				t.Errorf("seed %d, %s: %s: %s; brute force gives %s: %s", seed, got.Task, got.Reason, got.Detail, reason, detail)
			}
			if !busy {
				seen[string(reason)+" "+strings.TrimRight(detail, "0123456789., ")]++
			}
		}
	}
	if len(seen) < 8 {
		t.Errorf("too few kinds of finding came up: %v", seen)
	}
}
