package generate

import (
	"cmp"
	"iter"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// OMATA is the synthetic workload of Song et al. (2019), Table 5: tasks and
// workers with fees arrive over a day. The paper gives no area, so ours is a
// square 100 km wide, all within reach; we read its variances as deviations.
type OMATA struct {
	Seed           uint64
	Tasks, Workers int // |T|, |W|

	TaskSkills, WorkerSkills Range   // |S_t|, |S_w|
	Skills                   int     // the skill range
	SkillSkew                float64 // Zipf's exponent; 0 makes all equally common
	Budget, BudgetSD         float64 // B_t
	Fee, FeeSD               float64 // p^w
	CostPerKm                float64 // γ

	Span time.Duration // over which they arrive
	Wait time.Duration // for which each stays
}

// DefaultOMATA has the middle column of the paper's table.
func DefaultOMATA() OMATA {
	return OMATA{
		Seed: 1, Tasks: 3000, Workers: 9000,
		TaskSkills: Range{5, 5}, WorkerSkills: Range{5, 5}, Skills: 20,
		Budget: 300, BudgetSD: 30, Fee: 30, FeeSD: 15, CostPerKm: 0.5,
		Span: 24 * time.Hour, Wait: 2 * time.Hour,
	}
}

// Events implements Workload.
func (p OMATA) Events() (iter.Seq[schemas.Event], error) {
	if err := cmp.Or(
		checkSize(p.Tasks, p.Workers),
		checkWholeRange("task-skills", p.TaskSkills, maxSkills),
		checkWholeRange("worker-skills", p.WorkerSkills, maxSkills),
		checkNumber("skills", p.Skills, 1, maxSkillKinds),
		checkNumber("skill-skew", p.SkillSkew, 0, 4),
		checkNumber("budget", p.Budget, 0, maxAmount),
		checkNumber("budget-sd", p.BudgetSD, 0, maxAmount),
		checkNumber("fee", p.Fee, 0, maxAmount),
		checkNumber("fee-sd", p.FeeSD, 0, maxAmount),
		checkNumber("cost-per-km", p.CostPerKm, 0, maxAmount),
		checkDuration("span", p.Span, 0, oneTaskOnly/2),
		checkDuration("wait", p.Wait, 0, oneTaskOnly/2),
	); err != nil {
		return nil, err
	}
	const sideKm = 100
	pool := newSkillPool(p.Skills, p.SkillSkew)
	return arrivals{
		seed: p.Seed, tasks: p.Tasks, workers: p.Workers, span: p.Span,
		task: func(d dice, _ int, now schemas.Time) *schemas.Task {
			return &schemas.Task{
				Place:     d.inSquare(sideKm),
				Budget:    schemas.Some(cents(d.normal(p.Budget, p.BudgetSD, 0))),
				ExpiresAt: schemas.Some(after(now, p.Wait)),
				DurationS: schemas.Some(oneTaskOnly.Seconds()),
				Skills:    pool.draw(d, d.whole(p.TaskSkills)),
			}
		},
		worker: func(d dice, now schemas.Time) *schemas.Worker {
			place, skills := d.inSquare(sideKm), pool.draw(d, d.whole(p.WorkerSkills))
			return &schemas.Worker{
				Place:     place,
				Skills:    skills,
				Fees:      priced(skills, func() float64 { return d.normal(p.Fee, p.FeeSD, min(1, p.Fee)) }),
				CostPerKm: schemas.Some(schemas.MoneyOf(p.CostPerKm)),
				SpeedKmh:  schemas.Some(60.0),
				RadiusKm:  schemas.Some(1.5 * sideKm),
				LeavesAt:  schemas.Some(after(now, p.Wait)),
			}
		},
	}.events, nil
}
