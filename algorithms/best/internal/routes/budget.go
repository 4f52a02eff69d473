package routes

import "slices"

// overBudget finds a new stop of a worker whose crew is paid more than its budget.
func (s *search) overBudget(worker int32) int32 {
	if s.workers[worker].rate == 0 {
		return none // no stop's share of its route is paid for
	}
	stops := s.routes[worker].Stops()
	for i := range stops {
		v := &stops[i]
		if v.Held {
			continue
		}
		b := &s.bookings[v.Key]
		if len(b.crew) > 1 && !s.lane.hasJob(v.Key) {
			// The other members' pay may be changing in another lane, so this one's may only fall.
			if was := &s.lane.kept.routes[worker]; v.AddedKm > was.Visits[was.find(v.Key)].AddedKm {
				return v.Key
			}
			continue
		}
		pay := b.fees + s.workers[worker].TravelPay(v.AddedKm)
		for _, member := range b.crew {
			if r := &s.routes[member]; member != worker {
				pay += r.Worker.TravelPay(r.Visits[r.find(v.Key)].AddedKm)
			}
		}
		if pay > s.jobs[v.Key].Budget {
			return v.Key
		}
	}
	return none
}

// lastNew finds the last new stop of a worker that may be lifted.
func (s *search) lastNew(worker int32) int32 {
	for _, v := range slices.Backward(s.routes[worker].Stops()) {
		if !v.Held && s.movable(v.Key) {
			return v.Key
		}
	}
	return none
}

// shed lifts the stops that cannot stay once others have gone. A stop's share of its route grows
// when one before it goes, and a route that went the quicker way through a stop is late without it.
func (s *search) shed() {
	for again := true; again; {
		again = false
		for i := 0; i < len(s.touched.workers.list); i++ { //nolint:intrange // the list grows meanwhile
			worker := s.touched.workers.list[i]
			id := s.overBudget(worker)
			if id == none && !s.routes[worker].Late {
				continue
			}
			if id == none {
				id = s.lastNew(worker)
			}
			if id == none || !s.movable(id) {
				s.broken = true
				return
			}
			s.lift(id)
			again = true
		}
	}
}
