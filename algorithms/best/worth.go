package best

import (
	"math/bits"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	// Workers are grouped by the time that they have left: under a minute, under two, under four, and so on.
	bands    = 12
	bandUnit = 60_000

	// The past fades only as both time and new assignments replace it.
	rememberedMembers = 800
	rememberedMs      = 2 * 3_600_000

	// pooling is the share of all bands' history that each band counts as its own.
	pooling = 0.02
)

// worth learns what an idle worker is worth from the rounds so far.
//
// A worker who is assigned is credited with its surplus: how much worse the task
// would have done without it, all reserves paid. Surplus earned, over time spent
// idle, is the rate at which waiting pays, and a worker is worth that rate over
// the time that it has left. The estimate corrects itself: reserves that are too
// high leave many workers idle, each easy to replace, and so they fall.
type worth struct {
	counted schemas.Opt[model.Time] // when the idle workers were last counted
	surplus [bands]float64
	idleMs  [bands]float64
	members float64 // assigned, in the same past
	busyMs  float64 // for how long, in all
	recent  float64 // assigned since the last count
}

func (w *worth) sums() []*float64 {
	sums := []*float64{&w.members, &w.busyMs, &w.recent}
	for b := range bands {
		sums = append(sums, &w.surplus[b], &w.idleMs[b])
	}
	return sums
}

func band(leftMs model.Time) int { return min(bands-1, bits.Len64(uint64(max(0, leftMs)/bandUnit))) }

// idleSince is when a worker's present wait began, as far as it has not been counted.
func (w *worth) idleSince(worker *model.Worker) model.Time {
	return max(worker.Since, w.counted.Value)
}

// count adds the waiting that the open workers have done since the last count.
func (w *worth) count(r *model.Round) {
	w.fade(r.Now - w.counted.Value)
	for _, worker := range r.Workers() {
		if worker.MaxTasks == 1 {
			w.idleMs[band(worker.LeavesAt-r.Now)] += float64(max(0, r.Now-w.idleSince(worker)))
		}
	}
	w.counted = schemas.Some(r.Now)
}

// credit records that a worker was assigned.
func (w *worth) credit(worker *model.Worker, now, busyMs model.Time, surplus float64) {
	b := band(worker.LeavesAt - now)
	w.surplus[b] += surplus
	w.idleMs[b] += float64(max(0, now-w.idleSince(worker)))
	w.members++
	w.recent++
	w.busyMs += float64(busyMs)
}

// fade makes room for what has happened since the last count.
func (w *worth) fade(elapsedMs model.Time) {
	kept := 1 / (1 + min(w.recent/rememberedMembers, float64(max(0, elapsedMs))/rememberedMs))
	for _, sum := range w.sums() {
		*sum = float64(*sum * kept)
	}
	w.recent = 0
}

// add pools another shard's past with this one's.
func (w *worth) add(other *worth) {
	for i, sum := range other.sums() {
		*w.sums()[i] += *sum
	}
}

// curve is what an idle worker is worth by the time that it has left.
type curve struct {
	perMs [bands]float64
	upTo  [bands]float64 // at the start of each band
}

// curve gives the present estimate. A band with little history leans on the mean of all.
func (w *worth) curve() *curve {
	var surplus, idleMs float64
	for b := range bands {
		surplus, idleMs = surplus+w.surplus[b], idleMs+w.idleMs[b]
	}
	c := new(curve)
	if idleMs <= 0 {
		return c
	}
	for b := range bands {
		c.perMs[b] = (w.surplus[b] + float64(pooling*surplus)) / (w.idleMs[b] + float64(pooling*idleMs))
		if b > 0 {
			c.upTo[b] = c.upTo[b-1] + float64(c.perMs[b-1]*float64(bandStart(b)-bandStart(b-1)))
		}
	}
	return c
}

func bandStart(b int) model.Time { return bandUnit << b >> 1 * model.Time(min(1, b)) }

func (c *curve) at(leftMs model.Time) float64 {
	b := band(leftMs)
	return c.upTo[b] + float64(c.perMs[b]*float64(max(0, leftMs)-bandStart(b)))
}

// reserve is what a worker forgoes by being busy for a time.
func (c *curve) reserve(w *model.Worker, now, busyMs model.Time) float64 {
	const most = 1 << 52
	left := w.LeavesAt - now
	return float64(int64(max(0, min(most, c.at(left)-c.at(left-busyMs)))))
}
