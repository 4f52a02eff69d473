package generate

import (
	"cmp"
	"iter"
	"math"

	"github.com/muster-dispatch/muster/schemas"
)

// MWATP is the synthetic workload of Tao et al. (2018), Table 2: workers on the
// way to a destination take tasks as they appear. The paper's units are a
// kilometre and a minute here.
type MWATP struct {
	Seed           uint64
	Tasks, Workers int // the table has these two swapped

	TaskWaitMinutes    float64 // the mean of ts_t
	WorkerSpareMinutes float64 // the mean of ts_w: time beyond the direct trip
	MaxUtility         float64 // U_max

	TasksPerMinute, WorkersPerMinute float64 // λ
}

// DefaultMWATP has the middle column of the paper's table.
func DefaultMWATP() MWATP {
	return MWATP{
		Seed: 1, Tasks: 3000, Workers: 300,
		TaskWaitMinutes: 90, WorkerSpareMinutes: 180, MaxUtility: 6,
		TasksPerMinute: 20, WorkersPerMinute: 2,
	}
}

// Events implements Workload.
func (p MWATP) Events() (iter.Seq[schemas.Event], error) {
	if err := cmp.Or(
		checkSize(p.Tasks, p.Workers),
		checkNumber("task-wait-minutes", p.TaskWaitMinutes, 0, maxMinutes),
		checkNumber("worker-spare-minutes", p.WorkerSpareMinutes, 0, maxMinutes),
		checkNumber("max-utility", p.MaxUtility, 1, maxAmount),
		checkNumber("tasks-per-minute", p.TasksPerMinute, 0.01, maxCount),
		checkNumber("workers-per-minute", p.WorkersPerMinute, 0.01, maxCount),
	); err != nil {
		return nil, err
	}
	const sideKm, deviationMinutes = 600, 10
	return arrivals{
		seed: p.Seed, tasks: p.Tasks, workers: p.Workers,
		tasksPerMinute: p.TasksPerMinute, workersPerMinute: p.WorkersPerMinute,
		task: func(d dice, _ int, now schemas.Time) *schemas.Task {
			return &schemas.Task{
				Place:     d.inSquare(sideKm),
				Budget:    schemas.Some(cents(d.uniform(Range{1, p.MaxUtility}))),
				StartBy:   schemas.Some(after(now, minutes(d.normal(p.TaskWaitMinutes, deviationMinutes, 0)))),
				DurationS: schemas.Some(0.0),
			}
		},
		worker: func(d dice, now schemas.Time) *schemas.Worker {
			from, to := d.inSquare(sideKm), d.inSquare(sideKm)
			tripMinutes := math.Hypot(to.X-from.X, to.Y-from.Y)
			return &schemas.Worker{
				Place:     from,
				Dest:      to,
				CostPerKm: schemas.Some(schemas.Money(0)),
				SpeedKmh:  schemas.Some(60.0),
				RadiusKm:  schemas.Some(1.5 * sideKm),
				FinishBy:  schemas.Some(after(now, minutes(tripMinutes+d.normal(p.WorkerSpareMinutes, deviationMinutes, 0)))),
				MaxTasks:  schemas.Some(100),
			}
		},
	}.events, nil
}
