package generate

import (
	"cmp"
	"container/heap"
	"errors"
	"iter"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// City is a day of home services that uses every feature: crews, fees, routes,
// windows, prerequisites, preferences, shifts, position reports, raised budgets,
// cancellations, declines and completions.
//
// The events do not know a market's decisions. A task is declined by its three
// cheapest workers in turn, none of whom may have it; a completion comes when the
// work would usually end; a worker that reports follows a path of its own.
//
// Memory follows the workers on duty and the orders under way.
type City struct {
	Seed     uint64
	Start    schemas.Time
	Centre   schemas.Place // on the earth or a plane
	RadiusKm float64

	// Durations and rates are in the city's own time, before Pace.
	Span          time.Duration // for which events come
	Workers       int           // on duty at once; a new one follows each whose shift ends
	OrdersPerHour float64       // an order is one task, or a chain of up to three
	ReportEvery   time.Duration // between a reporting worker's positions

	// Shares, from 0 to 1.
	Reporting                      float64 // of workers
	Cancelled, Declined, Completed float64 // of tasks

	// Pace makes everything so many times as fast: at 60, an hour of the city
	// passes in a minute, a half-hour task takes 30 s, and workers move to match.
	Pace float64
}

// DefaultCity is eight hours of a city that keeps its workers busy.
func DefaultCity() City {
	return City{
		Seed: 1, Start: epoch, Centre: schemas.LatLon(40.4168, -3.7038), RadiusKm: 12,
		Span: 8 * time.Hour, Workers: 400, OrdersPerHour: 400, ReportEvery: 15 * time.Minute,
		Reporting: 0.25, Cancelled: 0.03, Declined: 0.06, Completed: 0.2, Pace: 1,
	}
}

// Events implements Workload.
func (c City) Events() (iter.Seq[schemas.Event], error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	return func(yield func(schemas.Event) bool) {
		day := newCityDay(c)
		for end := c.later(c.Start, c.Span); len(day.agenda) > 0 && day.agenda[0].event.Time <= end; {
			next := heap.Pop(&day.agenda).(entry)
			if next.event.Type != "" && !yield(next.event) {
				return
			}
			if next.then != nil {
				next.then()
			}
		}
	}, nil
}

func (c City) check() error {
	if c.Centre.Space != schemas.Earth && c.Centre.Space != schemas.Plane {
		return errors.New("the city has no centre")
	}
	var latLon error
	if c.Centre.Space == schemas.Earth {
		latLon = cmp.Or(checkNumber("lat", c.Centre.Y, -90, 90), checkNumber("lon", c.Centre.X, -180, 180))
	}
	return cmp.Or(
		latLon,
		checkNumber("radius-km", c.RadiusKm, 0.1, 1000),
		checkDuration("span", c.Span, 0, maxSpan),
		checkNumber("workers", c.Workers, 0, 10_000_000),
		checkNumber("orders-per-hour", c.OrdersPerHour, 0.01, maxCount),
		checkDuration("report-every", c.ReportEvery, time.Millisecond, maxSpan),
		checkNumber("reporting", c.Reporting, 0, 1),
		checkNumber("cancelled", c.Cancelled, 0, 1),
		checkNumber("declined", c.Declined, 0, 1),
		checkNumber("completed", c.Completed, 0, 1),
		checkNumber("pace", c.Pace, 0.1, 600),
	)
}

// later is d of the city's time after t. It is always later than t, so that an
// event never schedules another into the past.
func (c City) later(t schemas.Time, d time.Duration) schemas.Time {
	return max(t+1, after(t, time.Duration(float64(d)/c.Pace)))
}

// cityDay is one playing of a City.
type cityDay struct {
	City
	streets        streets
	trades, orders lottery
	agenda         agenda

	onDuty               []*shift
	nextOrder            clock
	hired, placed, tasks int // so far
}

func newCityDay(c City) *cityDay {
	day := &cityDay{
		City:      c,
		streets:   newStreets(newDice(c.Seed, layoutStream, 0), c.RadiusKm),
		trades:    newLottery(len(trades), func(i int) float64 { return trades[i].share }),
		orders:    newLottery(len(orders), func(i int) float64 { return orders[i].share }),
		onDuty:    make([]*shift, c.Workers),
		nextOrder: poisson(newDice(c.Seed, taskTimeStream, 0), c.Start, c.OrdersPerHour/60*c.Pace),
	}
	for post := range day.onDuty {
		day.hire(post, c.Start)
	}
	day.placeOrder()
	return day
}

// schedule adds an event to the agenda. then, if not nil, runs once it is out.
func (day *cityDay) schedule(e schemas.Event, then func()) { heap.Push(&day.agenda, entry{e, then}) }

type entry struct {
	event schemas.Event // with no type, it only marks the time for then
	then  func()
}

// agenda is a heap of the events to come, in the order that a market takes them.
type agenda []entry

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(e any)   { *a = append(*a, e.(entry)) }

func (a agenda) Less(i, j int) bool {
	x, y := &a[i].event, &a[j].event
	if x.Time != y.Time {
		return x.Time < y.Time
	}
	return cmp.Or(cmp.Compare(x.Type, y.Type), cmp.Compare(x.ID, y.ID)) < 0
}

func (a *agenda) Pop() any {
	last := len(*a) - 1
	e := (*a)[last]
	(*a)[last], *a = entry{}, (*a)[:last]
	return e
}
