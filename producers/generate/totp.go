package generate

import (
	"cmp"
	"iter"
	"math"
	"strconv"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// TOTP is the synthetic workload of Gao et al. (2017), Table 6: one batch of
// tasks in fixed slots, valued by their crews' satisfaction. The area (a square
// 100 km wide), the slots and satisfaction by category are ours.
type TOTP struct {
	Seed           uint64
	Tasks, Workers int // |T|, |W|

	Capacity                 float64 // the mean of a task's max_crew
	Factor                   float64 // scales a worker's travel_km
	TaskSkills, WorkerSkills float64 // the means of |E_t| and |E_w|
	Skills                   int
	Categories               int
}

// DefaultTOTP has the paper's defaults.
func DefaultTOTP() TOTP {
	return TOTP{
		Seed: 1, Tasks: 750, Workers: 2000,
		Capacity: 8, Factor: 2, TaskSkills: 15, WorkerSkills: 3, Skills: 30, Categories: 40,
	}
}

const totpSideKm = 100

// Events implements Workload.
func (p TOTP) Events() (iter.Seq[schemas.Event], error) {
	if err := cmp.Or(
		checkSize(p.Tasks, p.Workers),
		checkNumber("capacity", p.Capacity, 1, maxSkills/2),
		checkNumber("factor", p.Factor, 0, 100),
		checkNumber("task-skills", p.TaskSkills, 1, maxSkills/2),
		checkNumber("worker-skills", p.WorkerSkills, 1, maxSkills/2),
		checkNumber("skills", p.Skills, 1, maxSkillKinds),
		checkNumber("categories", p.Categories, 1, 1000),
	); err != nil {
		return nil, err
	}
	pool := newSkillPool(p.Skills, 0)
	categories := make([]string, p.Categories)
	for i := range categories {
		categories[i] = "c" + strconv.Itoa(i)
	}
	// A travel budget depends on where the tasks are. These are all of them at
	// the paper's sizes, and a fair sample beyond.
	sites := make([]schemas.Place, min(p.Tasks, 2048))
	for i := range sites {
		sites[i] = newDice(p.Seed, taskStream, i).inSquare(totpSideKm)
	}
	return arrivals{
		seed: p.Seed, tasks: p.Tasks, workers: p.Workers,
		task: func(d dice, _ int, now schemas.Time) *schemas.Task { return p.task(d, pool, categories, now) },
		worker: func(d dice, now schemas.Time) *schemas.Worker {
			place := d.inSquare(totpSideKm)
			return &schemas.Worker{
				Place:       place,
				Preferences: priced(categories, d.Float64),
				Skills:      pool.draw(d, roughly(d, p.WorkerSkills, 1)),
				CostPerKm:   schemas.Some(schemas.Money(0)),
				SpeedKmh:    schemas.Some(60.0),
				RadiusKm:    schemas.Some(1.5 * totpSideKm),
				TravelKm:    schemas.Some(p.travelKm(place, sites)),
				LeavesAt:    schemas.Some(after(now, batchWindow)),
				MaxTasks:    schemas.Some(100),
			}
		},
	}.events, nil
}

func (p TOTP) task(d dice, pool skillPool, categories []string, now schemas.Time) *schemas.Task {
	place := d.inSquare(totpSideKm) // drawn first, as sites expects
	slot := after(now, 2*time.Hour+time.Duration(d.IntN(48))*15*time.Minute)
	return &schemas.Task{
		Place:      place,
		Budget:     schemas.Some(schemas.Money(0)),
		Category:   pick(d, categories),
		MaxCrew:    schemas.Some(roughly(d, p.Capacity, 2)),
		ExpiresAt:  schemas.Some(after(now, batchWindow)),
		StartAfter: schemas.Some(slot),
		StartBy:    schemas.Some(slot),
		DurationS:  schemas.Some(float64(3600 * d.whole(Range{1, 3}))),
		Skills:     pool.draw(d, roughly(d, p.TaskSkills, 2)),
	}
}

// travelKm is the paper's B_w: the way to the nearest task, plus factor times
// the mean of that and the way to the farthest.
func (p TOTP) travelKm(from schemas.Place, sites []schemas.Place) float64 {
	if len(sites) == 0 {
		return 0
	}
	nearestKm, farthestKm := math.Inf(1), 0.0
	for _, site := range sites {
		km := math.Hypot(site.X-from.X, site.Y-from.Y)
		nearestKm, farthestKm = min(nearestKm, km), max(farthestKm, km)
	}
	return math.Ceil(1000*(nearestKm+float64((nearestKm+farthestKm)/2*p.Factor))) / 1000
}

// roughly is a normal whole number of at least 1.
func roughly(d dice, mean, deviation float64) int {
	return int(math.Round(d.normal(mean, deviation, 1)))
}
