package generate

import (
	"cmp"
	"iter"

	"github.com/muster-dispatch/muster/schemas"
)

// MSSC is the synthetic workload of Cheng et al. (2016), Table 4: one batch of
// tasks that need crews. The paper's unit square is 100 km wide here, and its
// unit of time an hour. Its skills are Meetup tags; ours follow Zipf's law.
type MSSC struct {
	Seed           uint64
	Tasks, Workers int // m, n

	Budget          Range // B
	SpeedKmh        Range // v
	CostPerKm       Range // C
	RadiusKm        Range // d
	DeadlineMinutes Range // rt
	Skewed          bool  // nine in ten gather at the centre

	Skills                   int
	TaskSkills, WorkerSkills Range
}

// DefaultMSSC has the middle of the paper's sizes.
func DefaultMSSC() MSSC {
	return MSSC{
		Seed: 1, Tasks: 5000, Workers: 5000,
		Budget: Range{5, 10}, SpeedKmh: Range{20, 30}, CostPerKm: Range{0.2, 0.3},
		RadiusKm: Range{20, 30}, DeadlineMinutes: Range{60, 120},
		Skills: 120, TaskSkills: Range{1, 6}, WorkerSkills: Range{2, 10},
	}
}

// Events implements Workload.
func (p MSSC) Events() (iter.Seq[schemas.Event], error) {
	if err := cmp.Or(
		checkSize(p.Tasks, p.Workers),
		checkRange("budget", p.Budget, 0, maxAmount),
		checkRange("speed-kmh", p.SpeedKmh, 0.1, maxKm),
		checkRange("cost-per-km", p.CostPerKm, 0, maxAmount),
		checkRange("radius-km", p.RadiusKm, 0.1, maxKm),
		checkRange("deadline-minutes", p.DeadlineMinutes, 1, maxMinutes),
		checkNumber("skills", p.Skills, 1, maxSkillKinds),
		checkWholeRange("task-skills", p.TaskSkills, maxSkills),
		checkWholeRange("worker-skills", p.WorkerSkills, maxSkills),
	); err != nil {
		return nil, err
	}
	pool := newSkillPool(p.Skills, 0.9)
	return arrivals{
		seed: p.Seed, tasks: p.Tasks, workers: p.Workers,
		task: func(d dice, _ int, now schemas.Time) *schemas.Task {
			return &schemas.Task{
				Place:     p.place(d),
				Budget:    schemas.Some(cents(d.bell(p.Budget))),
				StartBy:   schemas.Some(after(now, minutes(d.bell(p.DeadlineMinutes)))),
				ExpiresAt: schemas.Some(after(now, batchWindow)),
				DurationS: schemas.Some(oneTaskOnly.Seconds()),
				Skills:    pool.draw(d, d.whole(p.TaskSkills)),
			}
		},
		worker: func(d dice, now schemas.Time) *schemas.Worker {
			return &schemas.Worker{
				Place:     p.place(d),
				SpeedKmh:  schemas.Some(round(d.bell(p.SpeedKmh), 1)),
				CostPerKm: schemas.Some(schemas.MoneyOf(round(d.uniform(p.CostPerKm), 3))),
				RadiusKm:  schemas.Some(round(d.uniform(p.RadiusKm), 1)),
				LeavesAt:  schemas.Some(after(now, batchWindow)),
				Skills:    pool.draw(d, d.whole(p.WorkerSkills)),
			}
		},
	}.events, nil
}

func (p MSSC) place(d dice) schemas.Place {
	const sideKm = 100
	if p.Skewed && d.chance(0.9) {
		for {
			x, y := d.normal(sideKm/2, sideKm/5, 0), d.normal(sideKm/2, sideKm/5, 0)
			if min(x, y) > 0 && max(x, y) < sideKm {
				return schemas.XY(round(x, 3), round(y, 3))
			}
		}
	}
	return d.inSquare(sideKm)
}
