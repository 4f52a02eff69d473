package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// prices is what a search charges for a worker's time and distance, beyond its pay.
type prices struct {
	busyMs float64 // on the move or on site
	endMs  float64 // until the end of its last stop, waiting included
	km     float64 // steers the search, and is no part of a solution's worth
}

// history is what the rounds so far have earned, with older rounds fading.
type history struct {
	utility float64
	busyMs  float64
}

// prices gives the part of a worker's time that tasks yet to come are expected to be worth.
func (h history) prices() prices {
	p := prices{km: leastPerKm}
	if h.busyMs > 0 && h.utility > 0 {
		rate := h.utility / h.busyMs
		p.busyMs, p.endMs = tune.busy*rate, tune.end*rate
	}
	return p
}

// learn adds a round's assignments.
func (h history) learn(s *search) history {
	var utility, busyMs float64
	count := 0
	for id := range s.routes {
		w, r := &s.workers[id], &s.routes[id]
		if r.fresh == 0 {
			continue
		}
		km := max(0, r.lengthKm-w.oldKm)
		utility -= float64(km * w.rate)
		busyMs += float64(w.TravelMs(km))
		for _, v := range r.stops() {
			if b := &s.bookings[v.job]; !v.old {
				utility += b.gain / float64(len(b.crew))
				busyMs += float64(b.durationMs)
				count++
			}
		}
	}
	fade := 500 / float64(500+count)
	return history{float64(h.utility*fade) + utility, float64(h.busyMs*fade) + busyMs}
}

var _ model.Time
