package generate

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// DASC is the synthetic workload of Ni et al. (2020), Table V: tasks of one
// skill, each worth 1, with prerequisites. The paper's unit of length is 100 km
// here, and its unit of time a minute. Run it with the rule "assigned" for
// dependencies.
type DASC struct {
	Seed           uint64
	Tasks, Workers int

	Skills       int   // r
	WorkerSkills Range // sp
	Dependencies Range // |D|
	WaitMinutes  Range // wt
	SpeedKmh     Range // v
	RadiusKm     Range // d

	Span time.Duration // st; 0 makes one batch
}

// DefaultDASC has the paper's defaults.
func DefaultDASC() DASC {
	return DASC{
		Seed: 1, Tasks: 5000, Workers: 5000,
		Skills: 70, WorkerSkills: Range{1, 15}, Dependencies: Range{0, 10},
		WaitMinutes: Range{1, 14}, SpeedKmh: Range{6, 54}, RadiusKm: Range{34, 36},
		Span: 20 * time.Minute,
	}
}

// Events implements Workload.
func (p DASC) Events() (iter.Seq[schemas.Event], error) {
	const maxPrerequisites = 256
	if err := cmp.Or(
		checkSize(p.Tasks, p.Workers),
		checkNumber("skills", p.Skills, 1, maxSkillKinds),
		checkWholeRange("worker-skills", p.WorkerSkills, maxSkills),
		checkWholeRange("prerequisites", p.Dependencies, maxPrerequisites),
		checkRange("wait-minutes", p.WaitMinutes, 1, maxMinutes/2),
		checkRange("speed-kmh", p.SpeedKmh, 0.1, maxKm),
		checkRange("radius-km", p.RadiusKm, 0.1, maxKm),
		checkDuration("span", p.Span, 0, oneTaskOnly/2),
	); err != nil {
		return nil, err
	}
	pool := newSkillPool(p.Skills, 0)
	return func(yield func(schemas.Event) bool) {
		var earlier ancestry
		arrivals{
			seed: p.Seed, tasks: p.Tasks, workers: p.Workers, span: p.Span,
			task: func(d dice, i int, now schemas.Time) *schemas.Task {
				task := p.task(d, pool, now)
				for _, j := range earlier.add(d, i, d.whole(p.Dependencies)) {
					task.DependsOn = append(task.DependsOn, numbered("t", j, p.Tasks))
				}
				return task
			},
			worker: func(d dice, now schemas.Time) *schemas.Worker { return p.worker(d, pool, now) },
		}.events(yield)
	}, nil
}

const dascSideKm = 50

func (p DASC) task(d dice, pool skillPool, now schemas.Time) *schemas.Task {
	deadline := after(now, minutes(d.uniform(p.WaitMinutes)))
	return &schemas.Task{
		Place:     d.inSquare(dascSideKm),
		Skills:    pool.draw(d, 1),
		Budget:    schemas.Some(schemas.MoneyOf(1)),
		StartBy:   schemas.Some(deadline),
		ExpiresAt: schemas.Some(p.staysUntil(deadline)),
		DurationS: schemas.Some(oneTaskOnly.Seconds()),
	}
}

func (p DASC) worker(d dice, pool skillPool, now schemas.Time) *schemas.Worker {
	return &schemas.Worker{
		Place:     d.inSquare(dascSideKm),
		CostPerKm: schemas.Some(schemas.Money(0)),
		SpeedKmh:  schemas.Some(round(d.uniform(p.SpeedKmh), 1)),
		RadiusKm:  schemas.Some(round(d.uniform(p.RadiusKm), 1)),
		LeavesAt:  schemas.Some(p.staysUntil(after(now, minutes(d.uniform(p.WaitMinutes))))),
		Skills:    pool.draw(d, d.whole(p.WorkerSkills)),
	}
}

func (p DASC) staysUntil(deadline schemas.Time) schemas.Time {
	if p.Span == 0 {
		return after(epoch, batchWindow)
	}
	return deadline
}

// ancestry holds the prerequisites of the latest tasks, in a ring. It is larger
// than the paper's largest workload, in which any earlier task may be drawn.
type ancestry [8192][]int

// add draws up to want prerequisites for task i: earlier tasks together with
// their own prerequisites, passing over those that would bring too many.
func (a *ancestry) add(d dice, i, want int) []int {
	var set []int
	for try := 0; i > 0 && len(set) < want && try < 100+10*want; try++ {
		j := i - 1 - d.IntN(min(i, len(a)))
		grown := slices.Concat(set, a[j%len(a)], []int{j})
		slices.Sort(grown)
		if grown = slices.Compact(grown); len(grown) <= want {
			set = grown
		}
	}
	a[i%len(a)] = set
	return set
}
