package routes

import (
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// offer is one way to fit a job into a candidate's route.
type offer struct {
	*candidate
	index            int
	earliest, latest model.Time // the starts that keep every stop and limit
	calm             model.Time // starts after this one delay the end of the route
	pay              float64    // for travel
	cost             float64    // pay and prices, less satisfaction, at the earliest start and before fees
}

// delayCost is what an offer costs beyond its own figure if the work starts later than it could.
func (s *search) delayCost(o *offer, start model.Time) float64 {
	return float64(s.prices.endMs * float64(max(0, start-max(o.calm, o.earliest))))
}

// collectAll finds every offer that could be in a crew worth having.
func (s *search) collectAll(j *job, earliest model.Time) {
	s.offers = s.offers[:0]
	limit, stop := s.partLimit(j), j.stop(earliest)
	for i := range j.candidates {
		s.collect(j, &j.candidates[i], &stop, limit)
	}
}

// anyTouchedFits reports whether any route that has changed has an offer for a job.
func (s *search) anyTouchedFits(j *job, earliest model.Time) bool {
	s.offers = s.offers[:0]
	s.work += len(j.candidates) / 4
	limit, stop := s.partLimit(j), j.stop(earliest)
	for i := 0; i < len(j.candidates) && len(s.offers) == 0; i++ {
		if c := &j.candidates[i]; s.touched.workers.has[c.worker] {
			s.collect(j, c, &stop, limit)
		}
	}
	return len(s.offers) > 0
}

// collect appends the offers of one candidate that cost less than limit.
func (s *search) collect(j *job, c *candidate, stop *timeline.Stop, limit float64) {
	if s.work += 2; !s.lane.hasWorker(c.worker) {
		return
	}
	w, r := &s.workers[c.worker], &s.routes[c.worker]
	if r.fresh >= w.room && !j.old() {
		return
	}
	first := 1
	if len(j.prerequisites) > 0 && s.timed() {
		first = s.afterPrerequisites(j, r)
	}
	fixed, prices := s.terms(j, w, r)
	fixed += float64(prices.busyMs*float64(stop.DurationMs)) - c.liking
	perKm := w.rate + prices.km
	gaps, tested := r.Gaps(s.gaps[:0], stop, first, (limit-fixed)/perKm)
	s.work += 2 * tested
	for k := range gaps {
		g := &gaps[k]
		next, onwardMs := &r.Visits[g.Index], stop.DurationMs+g.OutMs
		calm, movingMs := r.End()-next.RestMs-onwardMs, g.InMs+g.OutMs-next.Leg.Ms
		if next.Task == nil {
			calm, movingMs = r.End()-stop.DurationMs, g.InMs
		}
		cost := fixed + float64(g.Km*perKm)
		cost += float64(prices.busyMs*float64(movingMs)) + float64(prices.endMs*float64(max(0, g.Earliest-calm)))
		if pushed := g.Earliest + onwardMs; next.Held && pushed > next.Start {
			cost += delayPrice(next, pushed) - delayPrice(next, next.Start)
		}
		if pay := float64(g.Km * w.rate); cost < limit && (pay <= float64(j.Budget) || j.old()) {
			s.offers = append(s.offers, offer{c, g.Index, g.Earliest, g.Latest, calm, pay, cost})
		}
	}
	if cap(gaps) > cap(s.gaps) {
		s.gaps = gaps
	}
}

// terms gives what a worker costs for a job at any position, and the prices that it is charged at.
func (s *search) terms(j *job, w *worker, r *route) (reserve float64, p *prices) {
	if s.waiving && len(j.DependsOn) > 0 {
		return 0, &noPrices // work has gone into its prerequisites, and a guess at the future is no reason to waste that
	}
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
