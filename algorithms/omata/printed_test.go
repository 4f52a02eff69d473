package omata_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

// This file has the paper's algorithms as printed, scans and all, to compare with.

const (
	gamma  = 0.5
	waitMs = 12 * 60_000
)

// stream is one arrival a minute, with prices fine enough to leave no ties.
func stream(seed uint64, arrivals int) []schemas.Event {
	rng := rand.New(rand.NewPCG(seed, 0))
	events := make([]schemas.Event, arrivals)
	for i := range events {
		e := schemas.Event{ID: fmt.Sprint(i), Time: testkit.Epoch + schemas.Time(i)*60_000}
		place, until := schemas.XY(rng.Float64()*10, rng.Float64()*10), schemas.Some(e.Time+waitMs)
		var skills []string
		var fees []schemas.Pair[schemas.Money]
		for _, k := range slices.Sorted(slices.Values(rng.Perm(6)[:1+rng.IntN(4)])) {
			skills = append(skills, fmt.Sprint("s", k))
			fees = append(fees, schemas.Pair[schemas.Money]{Key: fmt.Sprint("s", k), Value: schemas.MoneyOf(rng.Float64() * 10)})
		}
		if rng.IntN(5) < 2 {
			budget := schemas.MoneyOf(float64(len(skills)) * (3 + 6*rng.Float64()))
			e.Type, e.Task = schemas.TaskEvent, &schemas.Task{Place: place, Skills: skills, Budget: schemas.Some(budget), ExpiresAt: until, DurationS: schemas.Some(86400.0)}
		} else {
			e.Type, e.Worker = schemas.WorkerEvent, &schemas.Worker{Place: place, Skills: skills, Fees: fees, LeavesAt: until, CostPerKm: schemas.Some(schemas.MoneyOf(gamma))}
		}
		events[i] = e
	}
	return events
}

// crew gives each of a task's skills to a worker.
type crew map[string]*schemas.Event

// reward is Definition 3.
func reward(w, t *schemas.Event, skills []string) float64 {
	pay := gamma * math.Hypot(w.Place().X-t.Place().X, w.Place().Y-t.Place().Y)
	for _, fee := range w.Worker.Fees {
		if slices.Contains(skills, fee.Key) {
			pay += fee.Value.Float()
		}
	}
	return pay
}

// utility is Definition 4, and negative for a crew that may not be formed.
func (c crew) utility(t *schemas.Event) float64 {
	if len(c) < len(t.Task.Skills) {
		return -1
	}
	given := map[*schemas.Event][]string{}
	for skill, w := range c {
		given[w] = append(given[w], skill)
	}
	u := t.Task.Budget.Value.Float()
	for w, skills := range given {
		u -= reward(w, t, skills)
	}
	return u
}

func (c crew) open(w, t *schemas.Event) []string {
	return slices.DeleteFunc(slices.Clone(t.Task.Skills), func(s string) bool { return c[s] != nil || !slices.Contains(w.Worker.Skills, s) })
}

func (c crew) take(w, t *schemas.Event) crew {
	for _, s := range c.open(w, t) {
		c[s] = w
	}
	return c
}

// product is lines 3-6 of Algorithm 2.
func product(t *schemas.Event, workers []*schemas.Event, c crew) crew {
	if len(c) == len(t.Task.Skills) {
		return maps.Clone(c)
	}
	var best crew
	skill := t.Task.Skills[len(c)]
	for _, w := range workers {
		if slices.Contains(w.Worker.Skills, skill) {
			c[skill] = w
			if next := product(t, workers, c); next.utility(t) > best.utility(t) {
				best = next
			}
			delete(c, skill)
		}
	}
	return best
}

// grow is lines 4-10 of Algorithm 4.
func grow(t *schemas.Event, workers []*schemas.Event, c crew) crew {
	for {
		var best *schemas.Event
		least := math.Inf(1)
		for _, w := range workers {
			if open := c.open(w, t); len(open) > 0 && reward(w, t, open)/float64(len(open)) < least {
				best, least = w, reward(w, t, open)/float64(len(open))
			}
		}
		if best == nil {
			return c
		}
		c.take(best, t)
	}
}

type localAssignment func(tasks, workers []*schemas.Event, arrival *schemas.Event) (*schemas.Event, crew)

func exactLocal(tasks, workers []*schemas.Event, arrival *schemas.Event) (best *schemas.Event, c crew) {
	if arrival.Task != nil {
		tasks = []*schemas.Event{arrival}
	}
	for _, t := range tasks {
		if next := product(t, workers, crew{}); best == nil || next.utility(t) > c.utility(best) {
			best, c = t, next
		}
	}
	return best, c
}

func greedyLocal(tasks, workers []*schemas.Event, arrival *schemas.Event) (best *schemas.Event, c crew) {
	if arrival.Task != nil {
		return arrival, grow(arrival, workers, crew{})
	}
	least := math.Inf(1)
	for _, t := range tasks {
		if open := c.open(arrival, t); len(open) > 0 && reward(arrival, t, open) < least {
			best, least = t, reward(arrival, t, open)
		}
	}
	if best == nil {
		return nil, nil
	}
	return best, grow(best, workers, crew{}.take(arrival, best))
}

func baselineLocal(tasks, workers []*schemas.Event, arrival *schemas.Event) (*schemas.Event, crew) {
	if arrival.Task != nil {
		tasks = []*schemas.Event{arrival}
	}
	for _, t := range tasks {
		c := crew{}
		if arrival.Worker != nil && len(c.take(arrival, t)) == 0 {
			continue
		}
		for _, w := range workers {
			c.take(w, t)
		}
		if c.utility(t) >= 0 {
			return t, c
		}
	}
	return nil, nil
}

// printed is Algorithms 1 and 3. It gives each assigned task's utility.
func printed(events []schemas.Event, local localAssignment) map[string]float64 {
	utilities := map[string]float64{}
	var tasks, workers []*schemas.Event
	for i := range events {
		e := &events[i]
		if e.Task != nil {
			tasks = append(tasks, e)
		} else {
			workers = append(workers, e)
		}
		gone := func(old *schemas.Event) bool { return old.Time+waitMs < e.Time }
		tasks, workers = slices.DeleteFunc(tasks, gone), slices.DeleteFunc(workers, gone)
		if t, c := local(tasks, workers, e); t != nil && c.utility(t) >= 0 {
			utilities[t.ID] = c.utility(t)
			tasks = slices.DeleteFunc(tasks, func(other *schemas.Event) bool { return other == t })
			workers = slices.DeleteFunc(workers, func(w *schemas.Event) bool { return slices.Contains(slices.Collect(maps.Values(c)), w) })
		}
	}
	return utilities
}

func TestEqualsThePrintedAlgorithms(t *testing.T) {
	for algorithm, local := range map[string]localAssignment{"online-exact": exactLocal, "online-greedy": greedyLocal, "arrival-order": baselineLocal} {
		assigned := 0
		for seed := range uint64(100) {
			events, got := stream(seed, 40), map[string]float64{}
			for _, d := range replay(t, algorithm, 0, events).Of(schemas.Assigned) {
				got[d.Task] = d.Utility.Float()
			}
			if want := printed(events, local); !maps.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
				t.Fatalf("%s, seed %d:\n got %v\nwant %v", algorithm, seed, got, want)
			}
			assigned += len(got)
		}
		if assigned < 400 {
			t.Errorf("%s assigned only %d tasks", algorithm, assigned)
		}
	}
}

// When nobody leaves or expires, it makes no difference how many arrivals a round has.
func TestALongRoundTakesArrivalsOneByOne(t *testing.T) {
	for _, algorithm := range []string{"arrival-order", "online-exact", "online-greedy"} {
		for seed := range uint64(5) {
			events, never := stream(seed, 200), schemas.Some(testkit.Epoch+20*3_600_000)
			for _, e := range events {
				if e.Task != nil {
					e.Task.ExpiresAt = never
				} else {
					e.Worker.LeavesAt = never
				}
			}
			want := replay(t, algorithm, 0, events).Crews()
			if got := replay(t, algorithm, 2*time.Hour, events).Crews(); len(want) < 20 || !maps.Equal(got, want) {
				t.Errorf("%s, seed %d:\n got %v\nwant %v", algorithm, seed, got, want)
			}
		}
	}
}
