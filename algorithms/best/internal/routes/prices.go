package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// prices is what a search charges for a worker's time and distance, beyond its pay.
type prices struct {
	busyMs float64 // on the move or on site
	endMs  float64 // until the end of its last stop, waiting included
	km     float64 // steers the search, and is no part of a solution's worth
}

// leastPerKm makes the shorter of two offers the cheaper, even where travel is free.
const leastPerKm = 1e-3

var noPrices = prices{km: leastPerKm}

const (
	// historyStops is about how many of the latest stops a history reflects.
	historyStops = 500
	// Fewer than trustedStops in the whole market say little of what is to come, and prices are scaled down to match.
	trustedStops = 50
	// With every worker busy, time at work is charged at the sum of these parts of what it has earned, and waiting at endShare alone.
	busyShare, endShare = 0.38, 0.22
	// delayShare is the part of its budget that a stop is charged for each millisecond past its promised
	// start: a two-thousandth for an hour, which is enough to settle near ties in favour of the promise.
	delayShare = 0.0005 / 3_600_000
)

// delayPrice is what it costs to start an old stop later than its crew and customer were told.
func delayPrice(v *visit, start model.Time) float64 {
	return float64(delayShare * float64(v.Task.Budget+1) * float64(max(0, start-v.Task.Start)))
}

// history sums up the rounds so far, the older ones fading. It never knows the future.
type history struct {
	utility float64 // of the stops assigned
	busyMs  float64 // that they added
	stops   float64
	crowded float64 // stops, each weighted by the share of its round's workers who had a stop already
}

// prices gives what a worker's time is expected to be worth to tasks yet to come: a part of what
// it has earned, which falls to nothing where most workers are idle. A first round has no prices.
func (h history) prices(holding bool, shards int) prices {
	p := noPrices
	if h.busyMs < 1 || h.utility <= 0 || h.stops <= 0 {
		return p
	}
	perMs := h.utility / h.busyMs * max(0, min(1, h.crowded/h.stops))
	perMs *= min(1, h.stops*float64(max(1, shards))/trustedStops)
	if holding {
		perMs /= 3 // the plan already holds much of what is to come
	}
	p.busyMs, p.endMs = busyShare*perMs, endShare*perMs
	return p
}

// learn adds a round's assignments.
func (h history) learn(s *search) history {
	var round history
	var routed, busy float64
	for id := range s.routes {
		w, r := &s.workers[id], &s.routes[id]
		if w.MaxTasks > 1 {
			routed, busy = routed+1, busy+float64(min(1, len(w.Stops)))
		}
		if r.fresh == 0 {
			continue
		}
		km := max(0, r.Km-w.oldKm)
		round.utility -= float64(km * w.rate)
		round.busyMs += float64(max(0, r.BusyMs-w.oldMs))
		round.stops += float64(r.fresh)
		for _, v := range r.Stops() {
			if b := &s.bookings[v.Key]; !v.Held {
				round.utility += b.gain / float64(len(b.crew))
			}
		}
	}
	round.crowded = round.stops * busy / max(1, routed)
	fade, added := historyStops/(historyStops+round.stops), round.figures()
	for i, figure := range h.figures() {
		*figure = float64(*figure*fade) + *added[i]
	}
	return h
}

func (h *history) figures() [4]*float64 {
	return [...]*float64{&h.utility, &h.busyMs, &h.stops, &h.crowded}
}
