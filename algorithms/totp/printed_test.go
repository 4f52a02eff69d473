package totp_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

// This file has the paper's algorithms as printed, scans and all, to compare with.

// Workers cover a km in a minute, and times are minutes after the epoch.
const durationMin = 20

type task struct {
	id       string
	at       schemas.Place
	open     []string
	start    float64
	capacity int
	team     []*worker
}

type worker struct {
	id       string
	at       schemas.Place
	skills   []string
	travelKm float64
	likes    map[*task]float64
	plan     []*task
}

// instance lists tasks and workers by id.
func instance(seed uint64) (tasks []*task, workers []*worker) {
	rng := rand.New(rand.NewPCG(seed, 0))
	place := func() schemas.Place { return schemas.XY(rng.Float64()*10, rng.Float64()*10) }
	skills := func(most int) (names []string) {
		for _, k := range rng.Perm(6)[:1+rng.IntN(most)] {
			names = append(names, fmt.Sprint("s", k))
		}
		return names
	}
	for i := range 16 {
		tasks = append(tasks, &task{id: fmt.Sprintf("t%02d", i), at: place(), open: skills(4), start: float64(rng.IntN(240)), capacity: 1 + rng.IntN(4)})
	}
	for i := range 12 {
		w := &worker{id: fmt.Sprintf("w%02d", i), at: place(), skills: skills(3), travelKm: 5 + 20*rng.Float64(), likes: map[*task]float64{}}
		for _, t := range tasks {
			w.likes[t] = schemas.MoneyOf(0.01 + rng.Float64()).Float()
		}
		workers = append(workers, w)
	}
	return tasks, workers
}

func eventsOf(tasks []*task, workers []*worker) (events []schemas.Event) {
	free := schemas.Some(schemas.Money(0))
	for _, t := range tasks {
		start := schemas.Some(testkit.Epoch + schemas.Time(t.start)*60_000)
		events = append(events, schemas.Event{Type: schemas.TaskEvent, ID: t.id, Time: testkit.Epoch, Task: &schemas.Task{
			Place: t.at, Skills: slices.Clone(t.open), Budget: free, MaxCrew: schemas.Some(t.capacity),
			ExpiresAt: schemas.Some(testkit.Epoch), StartAfter: start, StartBy: start, DurationS: schemas.Some(durationMin * 60.0),
		}})
	}
	for _, w := range workers {
		terms := &schemas.Worker{
			Place: w.at, Skills: w.skills, CostPerKm: free, SpeedKmh: schemas.Some(60.0), TravelKm: schemas.Some(w.travelKm), MaxTasks: schemas.Some(100),
		}
		for _, t := range tasks {
			terms.Preferences = append(terms.Preferences, schemas.Pair[schemas.Money]{Key: t.id, Value: schemas.MoneyOf(w.likes[t])})
		}
		events = append(events, schemas.Event{Type: schemas.WorkerEvent, ID: w.id, Time: testkit.Epoch, Worker: terms})
	}
	return events
}

func byStart(a, b *task) int { return cmp.Compare(a.start, b.start) }

// lengthKm is the length of a plan, or infinite if the worker cannot keep it.
func (w *worker) lengthKm(plan []*task) float64 {
	at, free, total := w.at, 0.0, 0.0
	for _, t := range slices.SortedFunc(slices.Values(plan), byStart) {
		km := math.Hypot(t.at.X-at.X, t.at.Y-at.Y)
		if total += km; free+km > t.start || total > w.travelKm {
			return math.Inf(1)
		}
		at, free = t.at, t.start+durationMin
	}
	return total
}

// incCost is Eq. 2.
func (w *worker) incCost(t *task) float64 {
	return w.lengthKm(append(slices.Clone(w.plan), t)) - w.lengthKm(w.plan)
}

func (w *worker) has(skill string) bool { return slices.Contains(w.skills, skill) }

func (t *task) add(w *worker) {
	t.team, t.open, w.plan = append(t.team, w), slices.DeleteFunc(t.open, w.has), append(w.plan, t)
}

func count[T any](list []T, match func(T) bool) (n float64) {
	for _, x := range list {
		if match(x) {
			n++
		}
	}
	return n
}

// argMax gives the first of the greatest, if it is above 0.
func argMax[T any](list []T, value func(T) float64) (best T, most float64) {
	for _, x := range list {
		if v := value(x); v > most {
			best, most = x, v
		}
	}
	return best, most
}

// rsp is Algorithm 1.
func rsp(tasks []*task, workers []*worker) {
	for skills := []string{"s0", "s1", "s2", "s3", "s4", "s5"}; ; {
		rare, rarity := argMax(skills, func(s string) float64 {
			return count(tasks, func(t *task) bool { return slices.Contains(t.open, s) }) / count(workers, func(w *worker) bool { return w.has(s) })
		})
		if rarity == 0 {
			return
		}
		skills = slices.DeleteFunc(skills, func(s string) bool { return s == rare })
		bestFor := func(t *task) (*worker, float64) {
			return argMax(workers, func(w *worker) float64 {
				if !w.has(rare) || !slices.Contains(t.open, rare) || len(t.team) == t.capacity {
					return 0
				}
				return w.likes[t] / w.incCost(t) // Eq. 1
			})
		}
		for {
			t, ratio := argMax(tasks, func(t *task) float64 { _, ratio := bestFor(t); return ratio })
			if ratio == 0 {
				break
			}
			w, _ := bestFor(t)
			t.add(w)
		}
	}
}

// scup is Algorithm 2.
func scup(tasks []*task, workers []*worker) {
	for _, t := range slices.SortedStableFunc(slices.Values(tasks), byStart) {
		for len(t.team) < t.capacity {
			w, _ := argMax(workers, func(w *worker) float64 {
				switch {
				case math.IsInf(w.incCost(t), 1):
					return 0
				case len(t.open) > 0:
					return count(t.open, w.has)
				}
				return w.likes[t]
			})
			if w == nil {
				break
			}
			t.add(w)
		}
		for _, w := range t.team {
			if len(t.open) > 0 {
				w.plan = w.plan[:len(w.plan)-1]
			}
		}
	}
}

func TestEqualsThePrintedAlgorithms(t *testing.T) {
	for algorithm, printed := range map[string]func([]*task, []*worker){"rsp": rsp, "scup": scup} {
		assigned := 0
		for seed := range uint64(150) {
			tasks, workers := instance(seed)
			got, want := map[[2]string]bool{}, map[[2]string]bool{}
			for _, d := range testkit.Replay(t, eventsOf(tasks, workers), testkit.Options(algorithm)).Of(schemas.Assigned) {
				for _, m := range d.Crew {
					got[[2]string{d.Task, m.Worker}] = true
				}
				assigned++
			}
			printed(tasks, workers)
			for _, task := range tasks {
				for _, w := range task.team {
					if len(task.open) == 0 {
						want[[2]string{task.id, w.id}] = true
					}
				}
			}
			if !maps.Equal(got, want) {
				t.Fatalf("%s, seed %d:\n got %v\nwant %v", algorithm, seed, got, want)
			}
		}
		if assigned < 600 {
			t.Errorf("%s assigned only %d tasks", algorithm, assigned)
		}
	}
}
