package timeline

import "github.com/muster-dispatch/muster/algorithms/model"

// Gap is one way to fit a stop into a plan.
type Gap struct {
	Index            int        // of the visit that it goes before
	Km               float64    // what it adds to the plan, and never less than 0
	Earliest, Latest model.Time // the starts that keep every stop and limit
	InMs, OutMs      model.Time // the ways to it and on from it
}

// spareKm is the rounding that a gap may take beyond travel_km. It is half of what the
// rules forgive, since they add the same legs up in another order.
const spareKm = model.SlackKm / 2

// gap times a stop between a visit that ends at free and one that must start by due.
func (s *Stop) gap(free, due model.Time, in, out model.Leg, detourKm float64) Gap {
	return Gap{
		Km: payable(detourKm), InMs: in.Ms, OutMs: out.Ms,
		Earliest: max(s.Earliest, free+in.Ms), Latest: min(s.Latest, due-out.Ms-s.DurationMs),
	}
}

// Gaps appends, in order, the gaps for a stop before visit first or a later one that add at most mostKm. Each
// position takes constant time, and it counts those that it had to measure. The timeline must be scheduled and not late.
func (t *Timeline[K]) Gaps(gaps []Gap, s *Stop, first int, mostKm float64) (_ []Gap, tested int) {
	v := t.Visits
	if leftKm := t.TravelKm - t.Km + spareKm; leftKm < mostKm {
		mostKm = leftKm
	}
	for i := first; i < len(v) && v[i-1].End <= s.Latest; i++ {
		before, next := &v[i-1], &v[i]
		if next.Due < s.Earliest+s.DurationMs || next.Due < before.End+s.DurationMs {
			continue
		}
		tested++
		// Most positions fail even as the crow flies, which is far cheaper to find out than asking for legs.
		rangeKm := float64(t.kmPerMs * float64(next.Due-before.End-s.DurationMs+model.SlackMs))
		if km := mostKm + next.Leg.Km; km < rangeKm {
			rangeKm = km
		}
		var onward2 float64
		if t.hasPlace(i) {
			onward2 = s.At.Chord2(next.At)
		}
		if !addUpToAtMost(before.At.Chord2(s.At), onward2, rangeKm) {
			continue
		}
		in, out := t.Worker.Leg(before.At, s.At), model.Leg{}
		if t.hasPlace(i) {
			out = t.Worker.Leg(s.At, next.At)
		}
		detourKm := in.Km + out.Km - next.Leg.Km
		if g := s.gap(before.End, next.Due, in, out, detourKm); detourKm <= mostKm && g.Earliest <= g.Latest {
			g.Index = i
			gaps = append(gaps, g)
		}
	}
	return gaps, tested
}

// addUpToAtMost reports whether two lengths, given by their squares, add up to at most km. It errs towards
// yes by more than any rounding. Squaring a + b ≤ km twice gives 4a²b² ≤ (km² − a² − b²)², so it needs no root.
func addUpToAtMost(a2, b2, km float64) bool {
	const margin = 1e-6
	km = float64(km*(1+margin)) + margin
	rest := float64(km*km) - a2 - b2
	return rest >= 0 && 4*a2*b2 <= rest*rest
}
