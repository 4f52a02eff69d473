// Package generate makes synthetic events: the workload of each paper, a mixed
// city, and a workforce for given tasks.
//
// Start from a workload's defaults, change what you need, and range over Events:
//
//	city := generate.DefaultCity()
//	city.Seed = 7
//	events, err := city.Events()
//
// The same parameters give the same events, in the order in which a market takes
// them (by time, type and id), and memory does not grow with their number. Each
// worker and task has its own random stream, so changing one parameter leaves
// the rest of a workload as it was, as far as it can.
//
// A sequence may be ranged over again, and from several goroutines. Events may
// share their slices, which must not be changed.
package generate

import (
	"iter"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// Workload is a set of parameters that gives events.
type Workload interface {
	// Events checks the parameters and gives the events that they describe.
	Events() (iter.Seq[schemas.Event], error)
}

// epoch is when workloads start: 2026-01-05T08:00Z, a multiple of any usual round.
const epoch schemas.Time = 1767600000000

const (
	// The papers that assign in one batch keep it open this long, so that a
	// longer round decides it once.
	batchWindow = time.Minute
	// In the papers without routes a worker takes one task and is gone. A task
	// that outlasts the workload has that effect.
	oneTaskOnly = 7 * 24 * time.Hour
)

func after(t schemas.Time, d time.Duration) schemas.Time { return t + schemas.Time(d.Milliseconds()) }

func minutes(m float64) time.Duration { return time.Duration(m * float64(time.Minute)) }
