package testkit

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/muster-dispatch/muster/schemas"
)

// Epoch is 2026-01-05T08:00:00Z, when generated inputs begin.
const Epoch schemas.Time = 1_767_600_000_000

const minute schemas.Time = 60_000

// Mixed gives a seeded input, in no order, that uses every field and every kind of event: about n
// tasks and as many workers in two hours, on a plane, a city or the antimeridian, by the seed.
func Mixed(seed uint64, n int) []schemas.Event {
	g := mixer{Rand: rand.New(rand.NewPCG(seed, 0x6d7573746572)), n: n, world: int(seed % 3)} //nolint:gosec // seeded on purpose
	var events []schemas.Event
	for i := range n {
		events = append(append(events, g.workerLife(i)...), g.taskLife(i)...)
	}
	return events
}

type mixer struct {
	*rand.Rand
	n, world int
}

func (g mixer) chance(p float64) bool { return g.Float64() < p }

// minutes is often whole, so that events tie with each other and with rounds.
func (g mixer) minutes(most int) schemas.Time {
	if g.chance(0.5) {
		return schemas.Time(g.IntN(most+1)) * minute
	}
	return schemas.Time(g.IntN(most*6000)) * 10
}

func (g mixer) money(most float64) schemas.Money {
	return schemas.MoneyOf(float64(g.IntN(int(most*100)+1)) / 100)
}

func maybe[T any](g mixer, p float64, value T) schemas.Opt[T] {
	if g.chance(p) {
		return schemas.Some(value)
	}
	return schemas.Opt[T]{}
}

func (g mixer) place() schemas.Place {
	x, y := g.Float64()*16-8, g.Float64()*16-8
	if g.chance(0.1) {
		x, y = 1, 1
	}
	switch g.world {
	case 0:
		return schemas.XY(x, y)
	case 1:
		return schemas.LatLon(52.5+y/111, 13.4+x/68)
	}
	lon := 180 + x/106
	if lon > 180 {
		lon -= 360
	}
	return schemas.LatLon(-16.8+y/111, lon)
}

func (g mixer) skills(most int) []string {
	var skills []string
	for range g.IntN(most + 1) {
		skills = append(skills, fmt.Sprintf("s%d", g.IntN(5)))
	}
	return skills
}

func (g mixer) worker(now schemas.Time) *schemas.Worker {
	w := &schemas.Worker{
		Place: g.place(), Skills: slices.Compact(slices.Sorted(slices.Values(g.skills(4)))),
		CostPerKm: maybe(g, 0.7, g.money(2)), SpeedKmh: maybe(g, 0.7, 10+50*g.Float64()), RadiusKm: maybe(g, 0.7, 2+12*g.Float64()),
		TravelKm: maybe(g, 0.2, 40*g.Float64()), LeavesAt: maybe(g, 0.4, now+g.minutes(120)), MaxTasks: maybe(g, 0.5, 1+g.IntN(4)),
	}
	w.FinishBy = maybe(g, 0.3, max(now, w.LeavesAt.Value)+g.minutes(180))
	if g.chance(0.3) {
		w.Dest = g.place()
	}
	for _, skill := range w.Skills {
		if g.chance(0.3) {
			w.Fees = append(w.Fees, schemas.Pair[schemas.Money]{Key: skill, Value: g.money(10)})
		}
	}
	if g.chance(0.25) {
		w.Preferences = []schemas.Pair[schemas.Money]{
			{Key: fmt.Sprintf("c%d", g.IntN(3)), Value: g.money(8)}, {Key: fmt.Sprintf("t%d", g.IntN(g.n)), Value: g.money(8)},
		}
	}
	return w
}

func (g mixer) workerLife(i int) []schemas.Event {
	e := schemas.Event{Type: schemas.WorkerEvent, ID: fmt.Sprintf("w%d", i), Time: Epoch + g.minutes(90)}
	e.Worker = g.worker(e.Time)
	life := []schemas.Event{e}
	for g.chance(0.45) {
		e.Time += 10 + g.minutes(40)
		if e.Worker = g.worker(e.Time); g.chance(0.3) {
			life = append(life, schemas.Event{Type: schemas.WorkerLeft, ID: e.ID, Time: e.Time})
		} else {
			life = append(life, e)
		}
	}
	return life
}

func (g mixer) task(i int, now schemas.Time) *schemas.Task {
	t := &schemas.Task{
		Place: g.place(), Skills: g.skills(3), Budget: maybe(g, 0.9, g.money(45)), ExpiresAt: maybe(g, 0.4, now+g.minutes(60)),
		StartAfter: maybe(g, 0.3, now+g.minutes(60)), DurationS: maybe(g, 0.8, float64(g.IntN(6)*300)), MaxCrew: maybe(g, 0.25, 1+g.IntN(4)),
	}
	if t.StartBy = maybe(g, 0.5, max(now, t.StartAfter.Value)+g.minutes(90)); t.StartAfter.Set && g.chance(0.3) {
		t.StartBy = t.StartAfter
	}
	if t.MaxCrew.Set && len(t.Skills) > len(slices.Compact(slices.Sorted(slices.Values(t.Skills)))) {
		t.MaxCrew.Value = len(t.Skills)
	}
	if g.chance(0.5) {
		t.Category = fmt.Sprintf("c%d", g.IntN(3))
	}
	for g.chance(0.25) {
		if first := g.IntN(g.n); first != i && !slices.Contains(t.DependsOn, fmt.Sprintf("t%d", first)) {
			t.DependsOn = append(t.DependsOn, fmt.Sprintf("t%d", first))
		}
	}
	return t
}

func (g mixer) taskLife(i int) []schemas.Event {
	id, now := fmt.Sprintf("t%d", i), Epoch+g.minutes(90)
	life := []schemas.Event{{Type: schemas.TaskEvent, ID: id, Time: now, Task: g.task(i, now)}}
	for g.chance(0.45) {
		now += 10 + g.minutes(25)
		e := schemas.Event{ID: id, Time: now}
		switch g.IntN(5) {
		case 0:
			e.Type, e.Task = schemas.TaskEvent, g.task(i, now)
		case 1:
			e.Type = schemas.TaskCancelled
		case 2:
			e.Type = schemas.TaskCompleted
		default:
			// Several decline at once, so that one is likely to be in the crew.
			for range g.n / 4 {
				life = append(life, schemas.Event{Type: schemas.TaskDeclined, ID: id, Time: now, DeclinedBy: fmt.Sprintf("w%d", g.IntN(g.n))})
			}
			continue
		}
		life = append(life, e)
	}
	return life
}
