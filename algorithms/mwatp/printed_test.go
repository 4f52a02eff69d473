package mwatp_test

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
// Times are minutes after the epoch, and a worker covers a km in one.

func stream(seed uint64) []schemas.Event {
	rng := rand.New(rand.NewPCG(seed, 0))
	place := func() schemas.Place { return schemas.XY(rng.Float64()*60, rng.Float64()*60) }
	events, now := make([]schemas.Event, 150), testkit.Epoch
	for i := range events {
		now += 1 + schemas.Time(rng.IntN(120_000))
		e := schemas.Event{ID: fmt.Sprint(i), Time: now}
		if rng.IntN(8) > 0 {
			e.Type, e.Task = schemas.TaskEvent, &schemas.Task{
				Place: place(), Budget: schemas.Some(schemas.MoneyOf(1 + 5*rng.Float64())),
				StartBy: schemas.Some(now + schemas.Time(rng.IntN(50*60_000))), DurationS: schemas.Some(0.0),
			}
		} else {
			e.Type, e.Worker = schemas.WorkerEvent, &schemas.Worker{
				Place: place(), Dest: place(), FinishBy: schemas.Some(now + schemas.Time(30+rng.IntN(60))*60_000), MaxTasks: schemas.Some(100),
				CostPerKm: schemas.Some(schemas.Money(0)), SpeedKmh: schemas.Some(60.0), RadiusKm: schemas.Some(100.0),
			}
		}
		events[i] = e
	}
	return events
}

func dis(a, b schemas.Place) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }
func minutes(t schemas.Time) float64 { return float64(t-testkit.Epoch) / 60_000 }

type worker struct {
	*schemas.Event
	at   schemas.Place
	plan []*schemas.Event
}

// market is the state of Algorithms 2 and 3.
type market struct {
	fast    bool
	now     float64
	workers []*worker
	pool    []*schemas.Event
	doneBy  map[string]string
}

// length is the distance to the destination by way of a plan, or infinite if anything would be late.
func (m *market) length(w *worker, plan []*schemas.Event) float64 {
	at, km := w.at, 0.0
	for _, t := range plan {
		if at, km = t.Place(), km+dis(at, t.Place()); m.now+km > minutes(t.Task.StartBy.Value) {
			return math.Inf(1)
		}
	}
	if km += dis(at, w.Worker.Dest); m.now+km > minutes(w.Worker.FinishBy.Value) {
		return math.Inf(1)
	}
	return km
}

func (m *market) extra(w *worker, t *schemas.Event, position int) float64 {
	km := m.length(w, slices.Insert(slices.Clone(w.plan), position, t))
	if math.IsInf(km, 1) {
		return km
	}
	return km - m.length(w, w.plan)
}

func (m *market) assign(w *worker, t *schemas.Event, position int) {
	w.plan, m.doneBy[t.ID] = slices.Insert(w.plan, position, t), w.ID
}

// benefitGreedy is Algorithm 1.
func (m *market) benefitGreedy(w *worker) {
	benefit := func(t *schemas.Event) float64 { return t.Task.Budget.Value.Float() / dis(w.at, t.Place()) }
	slices.SortFunc(m.pool, func(a, b *schemas.Event) int { return cmp.Compare(benefit(b), benefit(a)) })
	for _, t := range m.pool {
		if m.doneBy[t.ID] == "" && !math.IsInf(m.extra(w, t, len(w.plan)), 1) {
			m.assign(w, t, len(w.plan))
		}
	}
}

// release is lines 6-10 of Algorithm 2, or 8-17 of Algorithm 3.
func (m *market) release(t *schemas.Event) {
	var best *worker
	position, least := 0, math.Inf(1)
	for _, w := range m.workers {
		for i := 0; i <= len(w.plan) && (m.fast || len(w.plan) == 0); i++ {
			cost := m.extra(w, t, i)
			if !m.fast && !math.IsInf(cost, 1) {
				cost = dis(w.at, t.Place())
			}
			if cost < least {
				best, position, least = w, i, cost
			}
		}
	}
	if best == nil {
		m.pool = append(m.pool, t)
	} else {
		m.assign(best, t, position)
	}
}

// advance moves the workers on, stop by stop, until a time.
func (m *market) advance(until float64) {
	for {
		var first *worker
		km := until - m.now
		for _, w := range m.workers {
			if len(w.plan) > 0 && dis(w.at, w.plan[0].Place()) <= km {
				first, km = w, dis(w.at, w.plan[0].Place())
			}
		}
		for _, w := range m.workers {
			goal := w.Worker.Dest
			if len(w.plan) > 0 {
				goal = w.plan[0].Place()
			}
			f := min(1, km/max(1e-12, dis(w.at, goal)))
			w.at = schemas.XY(w.at.X+f*(goal.X-w.at.X), w.at.Y+f*(goal.Y-w.at.Y))
		}
		if m.now += km; first == nil {
			return
		}
		if first.plan = first.plan[1:]; len(first.plan) == 0 && !m.fast {
			m.benefitGreedy(first)
		}
	}
}

func printed(events []schemas.Event, fast bool) map[string]string {
	m := market{fast: fast, doneBy: map[string]string{}}
	for i := range events {
		e := &events[i]
		if m.advance(minutes(e.Time)); e.Task != nil {
			m.release(e)
			continue
		}
		w := &worker{Event: e, at: e.Place()}
		m.workers = append(m.workers, w)
		m.benefitGreedy(w)
	}
	m.advance(m.now + 100)
	return m.doneBy
}

func TestEqualsThePrintedAlgorithms(t *testing.T) {
	for algorithm, fast := range map[string]bool{"delay-planning": false, "fast-planning": true} {
		assigned := 0
		for seed := range uint64(60) {
			events := stream(seed)
			got := testkit.Replay(t, events, atEachInstant(algorithm)).Crews()
			if want := printed(events, fast); !maps.Equal(got, want) {
				t.Fatalf("%s, seed %d:\n got %v\nwant %v", algorithm, seed, got, want)
			}
			assigned += len(got)
		}
		if assigned < 1500 {
			t.Errorf("%s assigned only %d tasks", algorithm, assigned)
		}
	}
}
