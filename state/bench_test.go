//go:build unix

package state_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// BenchmarkCity gives the processor time, for each event, of each part of a round: the whole market's Begin, one of
// four shards following and applying, the solver, and Close. Compare two versions by running them in turn.
//
// An iteration is a round of one second, in a city of 50,000 workers. Of its 10,000 events nine
// in ten are position reports, and the rest are tasks and, twenty seconds later, their completions.
func BenchmarkCity(b *testing.B) {
	const events, warmUpRounds = 10_000, 22
	s, four := model.DefaultSettings(), grid.Grid{Shards: 4, CellKm: 5}
	s.Algorithm, s.Round = "greedy", time.Second
	whole, shard, c := state.New(grid.Grid{Shards: 1, CellKm: 5}, state.Whole), state.New(four, 0), newCity(50_000)
	spent := map[string]time.Duration{}
	measure := func(part string, work func()) {
		before := processorTime(b)
		work()
		spent[part] += processorTime(b) - before
	}
	hold := func() {
		now, all := c.second(events)
		arrivals, reports := undecoded(b, all, four, state.Whole)
		shardArrivals, shardReports := undecoded(b, all, four, 0)
		runtime.GC() // or the garbage of making the events would be charged to one part or another
		var opening state.Opening
		var proposal round.Proposal
		var result *round.Result
		var err error
		measure("begin", func() { opening = whole.Begin(now, &s, arrivals, reports...) })
		measure("shard", func() { shard.Follow(now, &s, &opening, shardArrivals, shardReports...) })
		measure("solve", func() { proposal = round.Propose(whole) })
		if measure("close", func() { result, err = round.Close(whole, &opening, []round.Proposal{proposal}) }); err == nil {
			measure("shard", func() { err = shard.Apply(&result.Outcome) })
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	for range warmUpRounds {
		hold()
	}
	clear(spent)
	for b.Loop() {
		hold()
	}
	for part, took := range spent {
		b.ReportMetric(float64(took.Nanoseconds())/float64(b.N*events), part+"-ns/event")
	}
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

type city struct {
	rng     *rand.Rand
	workers []schemas.Worker
	turns   []int // the order in which the workers report
	events  int
}

func newCity(workers int) *city {
	c := &city{rng: rand.New(rand.NewPCG(7, 7))}
	for range workers {
		c.workers = append(c.workers, schemas.Worker{Place: c.place(), Skills: c.skill(), RadiusKm: schemas.Some(1.0)})
	}
	return c
}

func (c *city) place() schemas.Place { return schemas.XY(1+c.rng.Float64()*30, 1+c.rng.Float64()*30) }
func (c *city) skill() []string      { return []string{fmt.Sprint("skill", c.rng.IntN(5))} }

// second gives the next second's events, and the time at which it ends.
func (c *city) second(events int) (now model.Time, all []state.Arrival) {
	const completedAfterSeconds = 20
	for range events {
		c.events++
		now = 1_767_600_000_000 + model.Time((c.events*1000+events-1)/events)
		e := schemas.Event{Time: now}
		switch task, first := c.events/20, c.events/20-completedAfterSeconds*events/20; {
		case c.events%20 == 18:
			e.Type, e.ID, e.Task = schemas.TaskEvent, fmt.Sprint("t", task), &schemas.Task{Place: c.place(), Skills: c.skill()}
		case c.events%20 == 19 && first >= 0:
			e.Type, e.ID = schemas.TaskCompleted, fmt.Sprint("t", first)
		default:
			if len(c.turns) == 0 {
				c.turns = c.rng.Perm(len(c.workers))
			}
			w := &c.workers[c.turns[0]]
			w.Place.X += (c.rng.Float64() - 0.5) / 10
			e.Type, e.ID, e.Worker, c.turns = schemas.WorkerEvent, fmt.Sprint("w", c.turns[0]), new(*w), c.turns[1:]
		}
		all = append(all, arrivalOf(e, c.events))
	}
	return now, all
}
