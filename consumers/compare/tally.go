package compare

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/schemas"
)

// tally follows each task through a replay, for the figures that a summary
// lacks. Only a task's last assignment counts, and only if it stood.
type tally map[string]fate

type fate struct {
	arrived, latest schemas.Time // its first and last events
	opens, starts   schemas.Time
	km              float64
	assigned        bool
}

func (t tally) event(e *schemas.Event) {
	if e.Task == nil {
		return
	}
	f, known := t[e.ID]
	if f.assigned { // the market ignores it
		return
	}
	if !known {
		f.arrived = e.Time
	}
	f.latest, f.opens = e.Time, max(f.arrived, e.Task.StartAfter.Or(f.arrived))
	t[e.ID] = f
}

func (t tally) decision(d *schemas.Decision) {
	f := t[d.Task]
	switch d.Type {
	case schemas.Assigned:
		f.assigned, f.starts, f.km = true, d.Start, 0
		for _, member := range d.Crew {
			f.km += member.Km
		}
		t[d.Task] = f
	case schemas.Revoked:
		f.assigned = false
		t[d.Task] = f
	case schemas.Expired:
		// A replay reads ahead, so the event that opens the task anew may have
		// been seen already.
		if f.latest > d.Time {
			f.arrived, f.opens = f.latest, max(f.opens, f.latest)
			t[d.Task] = f
		} else {
			delete(t, d.Task)
		}
	case schemas.Planned:
		for _, stop := range d.Stops {
			f := t[stop.Task]
			f.starts = stop.Start
			t[stop.Task] = f
		}
	}
}

func (t tally) fill(figures *Figures) {
	var waitsS []float64
	var millimetres int64 // whole, so that the order of the sum does not matter
	for _, f := range t {
		if f.assigned {
			waitsS = append(waitsS, float64(max(0, f.starts-f.opens))/1000)
			millimetres += int64(math.Round(f.km * 1e6))
		}
	}
	slices.Sort(waitsS)
	figures.Km = float64(millimetres) / 1e6
	figures.MedianWaitS, figures.P95WaitS = percentile(waitsS, 50), percentile(waitsS, 95)
}

// percentile is by nearest rank, and 0 of nothing.
func percentile(sorted []float64, p int) float64 {
	if len(sorted) == 0 {
		return 0
	}
	return sorted[(len(sorted)*p+99)/100-1]
}
