package main

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// The load is a city 30 km across. On its own clock it makes 10,000 events a second:
// in every twenty, eighteen position reports, a task, and the completion of the task of twenty seconds before.
const (
	cityWorkers      = 50_000
	cityRate         = 10_000
	citySkills       = 20
	cityRadiusKm     = 3
	completedAfter   = 20 * cityRate / 20 // tasks
	sourcePartitions = 4

	centreLat, centreLon = 52.5, 13.4
	kmLat, kmLon         = 1 / 111.2, 1 / 67.7
)

type city struct {
	rng     *rand.Rand
	skills  []string
	workers []schemas.Worker
}

func newCity(workers int) *city {
	c := &city{rng: rand.New(rand.NewPCG(7, 7)), workers: make([]schemas.Worker, workers)} //nolint:gosec // seeded on purpose
	for i := range citySkills {
		c.skills = append(c.skills, "skill"+strconv.Itoa(i))
	}
	for i := range c.workers {
		c.workers[i] = c.worker()
	}
	return c
}

func (c *city) place() schemas.Place {
	return schemas.LatLon(centreLat+(c.rng.Float64()*30-15)*kmLat, centreLon+(c.rng.Float64()*30-15)*kmLon)
}

func (c *city) someSkills(least, most int) []string {
	skills := make([]string, least+c.rng.IntN(most-least+1))
	for i, k := range c.rng.Perm(citySkills)[:len(skills)] {
		skills[i] = c.skills[k]
	}
	return skills
}

func (c *city) worker() schemas.Worker {
	return schemas.Worker{
		Place: c.place(), Skills: slices.Sorted(slices.Values(c.someSkills(2, 5))), RadiusKm: schemas.Some[float64](cityRadiusKm),
		CostPerKm: schemas.Some(schemas.MoneyOf(0.5 + float64(c.rng.IntN(100))/100)),
	}
}

func (c *city) task() *schemas.Task {
	return &schemas.Task{Place: c.place(), Skills: c.someSkills(1, 4), Budget: schemas.Some(schemas.MoneyOf(float64(20 + c.rng.IntN(60))))}
}

// events gives n events from a time, at a rate a second. Workers report in turn, having moved up to 50 m each way.
func (c *city) events(n int, start schemas.Time, rate int) iter.Seq[schemas.Event] {
	return func(yield func(schemas.Event) bool) {
		reports := 0
		for i := range n {
			e := schemas.Event{Time: start + schemas.Time(i*1000/rate)}
			switch task := i / 20; {
			case i%20 == 18:
				e.Type, e.ID, e.Task = schemas.TaskEvent, "t"+strconv.Itoa(task), c.task()
			case i%20 == 19 && task >= completedAfter*rate/cityRate:
				e.Type, e.ID = schemas.TaskCompleted, "t"+strconv.Itoa(task-completedAfter*rate/cityRate)
			default:
				w := &c.workers[reports%len(c.workers)]
				w.Place.X += (c.rng.Float64() - 0.5) * 0.1 * kmLon
				w.Place.Y += (c.rng.Float64() - 0.5) * 0.1 * kmLat
				e.Type, e.ID, e.Worker = schemas.WorkerEvent, "w"+strconv.Itoa(reports%len(c.workers)), new(*w)
				reports++
			}
			if !yield(e) {
				return
			}
		}
	}
}

// pending gives n events, half workers and half tasks, which all stay pending because the tasks lie out of reach.
func pending(n int, clock func() schemas.Time) iter.Seq[schemas.Event] {
	return func(yield func(schemas.Event) bool) {
		c := newCity(0)
		for i := range n / 2 {
			task, id := c.task(), strconv.Itoa(i)
			task.Place.Y++
			if !yield(schemas.Event{Type: schemas.WorkerEvent, ID: "w" + id, Time: clock(), Worker: new(c.worker())}) ||
				!yield(schemas.Event{Type: schemas.TaskEvent, ID: "t" + id, Time: clock(), Task: task}) {
				return
			}
		}
	}
}

func recordOf(e *schemas.Event) stream.Record {
	key := []byte(e.ID)
	return stream.Record{Partition: stream.PartitionOf(key, sourcePartitions), Key: key, Value: e.AppendAvro(nil)}
}

// write appends events to a topic as fast as the broker takes them.
func write(ctx context.Context, log stream.Log, topic string, events iter.Seq[schemas.Event]) error {
	var batch []stream.Record
	for e := range events {
		if batch = append(batch, recordOf(&e)); len(batch) == 16_000 {
			if err := log.Append(ctx, topic, batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return log.Append(ctx, topic, batch)
}

const loadStart schemas.Time = 1_767_600_000_000

// writeSource writes the load once, for every contestant to read.
func (b *bench) writeSource(ctx context.Context) error {
	if b.source != "" {
		return nil
	}
	b.source = "bench.source"
	if err := b.log.Ensure(ctx, stream.Topic{Name: b.source, Partitions: sourcePartitions}); err != nil {
		return err
	}
	return write(ctx, b.log, b.source, newCity(cityWorkers).events(b.events, loadStart, cityRate))
}
