package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// offer is one way to fit a job into a candidate's route.
type offer struct {
	*candidate
	index            int
	earliest, latest model.Time // the starts that keep every stop and limit
	calm             model.Time // starts after this one delay the end of the route
	pay              float64    // for travel
	cost             float64    // pay and prices, less satisfaction, at the earliest start and before fees
}

// member is an offer taken, with the needs that it is given.
type member struct {
	*offer
	given needs
}

// delayCost is what an offer costs beyond its own figure if the work starts later than it could.
func (s *search) delayCost(o *offer, start model.Time) float64 {
	return float64(s.prices.endMs * float64(max(0, start-max(o.calm, o.earliest))))
}

// collect appends the offers of one candidate that cost less than limit. Each position takes constant time.
func (s *search) collect(j *job, c *candidate, earliest model.Time, limit float64) {
	w, r := &s.workers[c.worker], &s.routes[c.worker]
	s.work += 2
	if r.spareMs < j.DurationMs || r.fresh >= w.room && !j.old() {
		return
	}
	v, i := r.visits, 1
	if len(j.prerequisites) > 0 && s.timed() {
		i = s.afterPrerequisites(j, r)
	}
	for v[i].latest < earliest+j.DurationMs {
		if i++; i == len(v) {
			return
		}
	}
	if v[i-1].free > j.latest {
		return
	}
	fixed, perKm, perEndMs := s.terms(j, w, r)
	fixed -= c.liking
	inKm := v[i-1].at.Km(j.At)
	for ; i < len(v) && v[i-1].free <= j.latest; i++ {
		s.work += 2
		next, outKm := &v[i], 0.0
		if next.job != none || w.Dest != nil {
			outKm = j.At.Km(next.at)
		}
		km, legKm := max(0, inKm+outKm-next.legKm), inKm
		inKm = outKm
		cost := fixed + float64(km*perKm)
		if km > r.spareKm || cost >= limit {
			continue
		}
		after := w.TravelMs(outKm) + j.DurationMs
		o := offer{candidate: c, index: i, earliest: max(earliest, v[i-1].free+w.TravelMs(legKm)), latest: min(j.latest, next.latest-after)}
		if o.earliest > o.latest {
			continue
		}
		if o.calm = next.calm - after; next.job == none {
			o.calm = v[i-1].free - j.DurationMs
		}
		o.pay, o.cost = float64(km*w.rate), cost+float64(perEndMs*float64(max(0, o.earliest-o.calm)))
		if o.cost < limit && (o.pay <= float64(j.Budget) || j.old()) {
			s.offers = append(s.offers, o)
		}
	}
}

// terms gives what a worker costs for a job at any position, for each km, and for each millisecond that its route ends later.
func (s *search) terms(j *job, w *worker, r *route) (fixed, perKm, perEndMs float64) {
	if r.fresh == 0 && !j.old() && !(s.waiving && s.mayNotWait(j)) {
		fixed = w.reserve
	}
	if s.waiving && r.fresh == 0 && len(w.Stops) == 0 {
		return fixed, w.rate + leastPerKm, 0
	}
	fixed += float64(s.prices.busyMs * float64(j.DurationMs))
	return fixed, w.rate + s.prices.km + s.prices.busyMs*3_600_000/w.SpeedKmh, s.prices.endMs
}

// leastPerKm makes the shorter of two offers the cheaper, even where travel is free.
const leastPerKm = 1e-3
