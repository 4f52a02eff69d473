package schemas

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/muster-dispatch/muster/internal/fields"
)

// random makes valid events and decisions that use every field.
type random struct{ *rand.Rand }

func newRandom(seed uint64) random { return random{rand.New(rand.NewPCG(seed, 1))} }

func (r random) name() string {
	stems := []string{"w", "007", "Ünï", "東京", "a\"b\\", "<b>", "tab\t\x1b\u2028x", "🔧", "a|b=c"}
	return stems[r.IntN(len(stems))] + strconv.Itoa(r.IntN(1000))
}

// names gives sorted, distinct names.
func (r random) names() []string {
	var names []string
	for range r.IntN(4) {
		names = append(names, r.name())
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (r random) time() Time      { return minTime + Time(r.Int64N(int64(maxTime-minTime))) }
func (r random) amount() float64 { return fields.MinSpeedKmh + r.Float64()*100 }
func (r random) count() int      { return 1 + r.IntN(100) }
func (r random) money() Money    { return Money(r.Int64N(MaxAmount*1e6+1) >> r.IntN(50)) }

func (r random) place(space Space) Place {
	return Place{space, r.Float64()*360 - 180, r.Float64()*180 - 90}
}

func maybe[T any](r random, value T) Opt[T] {
	if r.IntN(2) == 0 {
		return Opt[T]{}
	}
	return Some(value)
}

func pairsFor[V any](keys []string, value func() V) (pairs []Pair[V]) {
	for _, key := range keys {
		pairs = append(pairs, Pair[V]{key, value()})
	}
	return pairs
}

func (r random) event() Event {
	types := []EventType{WorkerEvent, WorkerEvent, TaskEvent, TaskEvent, TaskEvent, TaskCancelled, TaskCompleted, TaskDeclined, WorkerEvent, WorkerLeft}
	e := Event{Type: types[r.IntN(len(types))], ID: r.name() + "!", Time: r.time()}
	space, skills := Earth+Space(r.IntN(2)), r.names()
	switch e.Type {
	case WorkerEvent:
		e.Worker = &Worker{
			Place: r.place(space), Skills: skills, Fees: pairsFor(skills[:r.IntN(len(skills)+1)], r.money),
			CostPerKm: maybe(r, r.money()), SpeedKmh: maybe(r, r.amount()), RadiusKm: maybe(r, r.amount()),
			TravelKm: maybe(r, r.amount()), LeavesAt: maybe(r, r.time()), FinishBy: maybe(r, r.time()),
			Dest: maybe(r, r.place(space)).Value, MaxTasks: maybe(r, r.count()),
			Preferences: pairsFor(r.names(), r.money), Meta: pairsFor(r.names(), r.name),
		}
	case TaskEvent:
		a, b := r.time(), r.time()
		e.Task = &Task{
			Place: r.place(space), Skills: skills, Budget: maybe(r, r.money()), ExpiresAt: maybe(r, r.time()),
			StartAfter: maybe(r, min(a, b)), StartBy: maybe(r, max(a, b)), DurationS: maybe(r, r.amount()),
			MaxCrew: maybe(r, r.count()), DependsOn: r.names(), Category: maybe(r, r.name()).Value,
			Meta: pairsFor(r.names(), r.name),
		}
	case TaskDeclined:
		e.DeclinedBy = r.name()
	}
	return e
}

func (r random) decision() Decision {
	d := Decision{
		Type: []DecisionType{Revoked, Assigned, Planned, Expired}[r.IntN(4)], ID: r.name(), Round: r.Int64(), Seq: r.count(), Time: r.time(),
		Meta: pairsFor(r.names(), r.name),
	}
	space := Earth + Space(r.IntN(2))
	if d.Type != Planned {
		d.Task, d.Place, d.Category = r.name(), r.place(space), maybe(r, r.name()).Value
	}
	switch d.Type {
	case Assigned:
		d.Start, d.End, d.Utility = r.time(), r.time(), 7*r.money()-r.money()
		for range 1 + r.IntN(3) {
			d.Crew = append(d.Crew, Member{
				Worker: r.name(), Skills: r.names(), Km: r.money().Float(), Pay: r.money(), ArrivesAt: r.time(), Meta: pairsFor(r.names(), r.name),
			})
		}
	case Planned:
		d.Worker = r.name()
		for range r.IntN(3) {
			d.Stops = append(d.Stops, Stop{Task: r.name(), Start: r.time(), Place: r.place(space)})
		}
	default:
		d.Reason, d.Detail, d.Workers = ReasonDeclined, maybe(r, r.name()).Value, r.names()
	}
	return d
}
