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

// collectAll finds every offer that could be in a crew worth having.
func (s *search) collectAll(j *job, earliest model.Time) {
	s.offers = s.offers[:0]
	limit := s.partLimit(j)
	for i := range j.candidates {
		s.collect(j, &j.candidates[i], earliest, limit)
	}
}

// collect appends the offers of one candidate that cost less than limit. Each position takes constant time.
func (s *search) collect(j *job, c *candidate, earliest model.Time, limit float64) {
	if s.work += 2; !s.lane.hasWorker(c.worker) {
		return
	}
	w, r := &s.workers[c.worker], &s.routes[c.worker]
	v, i := r.visits, s.firstPosition(j, w, r, earliest)
	if i == len(v) || v[i-1].free > j.latest {
		return
	}
	fixed, prices := s.terms(j, w, r)
	fixed += float64(prices.busyMs*float64(j.DurationMs)) - c.liking
	outKm := v[i-1].at.Km(j.At)
	for ; i < len(v) && v[i-1].free <= j.latest; i++ {
		s.work += 2
		next, inKm := &v[i], outKm
		if outKm = 0; next.job != none || w.Dest != nil {
			outKm = j.At.Km(next.at)
		}
		km := max(0, inKm+outKm-next.legKm)
		cost := fixed + float64(km*(w.rate+prices.km))
		if km > r.spareKm || cost >= limit {
			continue
		}
		inMs, outMs := w.TravelMs(inKm), w.TravelMs(outKm)
		start, latest := max(earliest, v[i-1].free+inMs), min(j.latest, next.latest-outMs-j.DurationMs)
		if start > latest {
			continue
		}
		calm, movingMs := next.calm-outMs-j.DurationMs, inMs+outMs-next.legMs
		if next.job == none {
			calm, movingMs = v[i-1].free-j.DurationMs, inMs
		}
		cost += float64(prices.busyMs*float64(movingMs)) + float64(prices.endMs*float64(max(0, start-calm)))
		if pushed := start + j.DurationMs + outMs; next.old && pushed > next.early {
			cost += s.jobs[next.job].delayPrice(pushed) - s.jobs[next.job].delayPrice(next.early)
		}
		if pay := float64(km * w.rate); cost < limit && (pay <= float64(j.Budget) || j.old()) {
			s.offers = append(s.offers, offer{c, i, start, latest, calm, pay, cost})
		}
	}
}

// firstPosition skips the positions of a route that are too early for a job; all of them, if the route is full.
func (s *search) firstPosition(j *job, w *worker, r *route, earliest model.Time) int {
	if r.spareMs < j.DurationMs || r.fresh >= w.room && !j.old() {
		return len(r.visits)
	}
	i := 1
	if len(j.prerequisites) > 0 && s.timed() {
		i = s.afterPrerequisites(j, r)
	}
	for i < len(r.visits) && r.visits[i].latest < earliest+j.DurationMs {
		i++
	}
	return i
}

// terms gives what a worker costs for a job at any position, and the prices that it is charged at.
func (s *search) terms(j *job, w *worker, r *route) (reserve float64, p *prices) {
	if r.fresh > 0 || j.old() {
		return 0, &s.prices
	}
	if !s.waiving {
		return w.reserve, &s.prices
	}
	if !s.mayNotWait(j) {
		reserve = w.reserve
	}
	if len(w.Stops) == 0 {
		return reserve, &noPrices
	}
	return reserve, &s.prices
}
