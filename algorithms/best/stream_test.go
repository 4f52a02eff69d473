package best_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/best"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

// busyCity is one round of a stream with workers to spare, 30 km across.
func busyCity(tasks, workers int) (events []schemas.Event) {
	rng := rand.New(rand.NewPCG(7, 7))
	place := func() schemas.Place { return schemas.LatLon(52.4+0.27*rng.Float64(), 13.2+0.44*rng.Float64()) }
	skills := func(least, most int) (names []string) {
		for _, k := range rng.Perm(20)[:least+rng.IntN(most-least+1)] {
			names = append(names, fmt.Sprint("skill", k))
		}
		return names
	}
	for i := range workers {
		w := &schemas.Worker{Place: place(), Skills: skills(2, 5), RadiusKm: schemas.Some(3.0), CostPerKm: schemas.Some(schemas.MoneyOf(0.5 + rng.Float64()))}
		events = append(events, schemas.Event{Type: schemas.WorkerEvent, ID: fmt.Sprint("w", i), Time: testkit.Epoch, Worker: w})
	}
	for i := range tasks {
		t := &schemas.Task{Place: place(), Skills: skills(1, 4), Budget: schemas.Some(schemas.MoneyOf(float64(20 + rng.IntN(60))))}
		events = append(events, schemas.Event{Type: schemas.TaskEvent, ID: fmt.Sprint("t", i), Time: testkit.Epoch, Task: t})
	}
	return events
}

func BenchmarkABusyCity(b *testing.B) {
	for _, tasks := range []int{500, 2500, 10_000} {
		b.Run(fmt.Sprint(tasks, "_tasks"), func(b *testing.B) {
			o, measured := testkit.Options("best"), false
			o.Begun = func(r *model.Round) {
				if measured {
					return
				}
				measured = true
				b.ReportAllocs()
				for b.Loop() {
					if p, _ := best.Solve(r); len(p.Assignments) != tasks {
						b.Fatalf("%d tasks are assigned", len(p.Assignments))
					}
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*tasks), "µs/task")
			}
			b.ReportMetric(testkit.Replay(b, busyCity(tasks, 50_000), o).Utility, "utility")
		})
	}
}
