package state_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// The hashes in testdata/rules1.txt depend on every choice made in this file.

const (
	messyStart   model.Time = 1_767_600_000_000
	messyRoundMs model.Time = 120_000
	messyRounds             = 50 // with events
)

func messyTime(round int) model.Time { return messyStart + model.Time(round)*messyRoundMs }

func arrivalOf(e schemas.Event, source int) state.Arrival {
	return state.Arrival{Event: e, Source: state.Source(source), Digest: state.Digest(e.AppendAvro(nil))}
}

// messyDay gives each round's events, about a few workers and tasks, so that every kind meets tasks in every
// phase. Clocks are fast, slow or in whole minutes, and an event may come several rounds late, or more than once.
func messyDay(seed uint64) (rounds [messyRounds][]state.Arrival) {
	rng := rand.New(rand.NewPCG(seed, 0))
	source := 0
	for round := range messyRounds {
		for range rng.IntN(12) {
			e := messyEvent(rng, round)
			for again := true; again; again = rng.IntN(6) == 0 {
				comes := min(messyRounds-1, round+max(0, rng.IntN(30)-22))
				source++
				rounds[comes] = append(rounds[comes], arrivalOf(e, source))
			}
		}
	}
	return rounds
}

func messyEvent(rng *rand.Rand, round int) schemas.Event {
	at := messyTime(round) + model.Time(rng.IntN(6*60_000)-4*60_000)
	if rng.IntN(2) == 0 {
		at -= at % 60_000
	}
	place := func() schemas.Place { return schemas.XY(float64(1+rng.IntN(10)), float64(1+rng.IntN(10))) }
	worker := fmt.Sprint("w", rng.IntN(6))
	task := func() string { return fmt.Sprint("t", round-rng.IntN(1+rng.IntN(20))) }
	e := schemas.Event{ID: task(), Time: at}
	switch kind := rng.IntN(20); {
	case kind < 4:
		e.Type, e.ID = schemas.WorkerEvent, worker
		e.Worker = &schemas.Worker{Place: place(), MaxTasks: schemas.Some(1 + rng.IntN(3)), RadiusKm: schemas.Some(float64(3 + rng.IntN(9)))}
		if rng.IntN(2) == 0 {
			e.Worker.Dest, e.Worker.TravelKm = place(), schemas.Some(40.0)
		}
	case kind < 5:
		e.Type, e.ID = schemas.WorkerLeft, worker
	case kind < 13:
		e.Type = schemas.TaskEvent
		e.Task = &schemas.Task{Place: place(), DurationS: schemas.Some(float64(rng.IntN(4) * 180)), ExpiresAt: schemas.Some(at + model.Time(rng.IntN(15))*60_000)}
		if first := task(); rng.IntN(3) == 0 && first != e.ID {
			e.Task.DependsOn = []string{first}
		}
	case kind < 14:
		e.Type = schemas.TaskCancelled
	case kind < 16:
		e.Type = schemas.TaskCompleted
	default:
		e.Type, e.DeclinedBy = schemas.TaskDeclined, worker
	}
	return e
}
