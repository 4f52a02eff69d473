package routes

// overBudget finds a new stop of a worker whose crew is paid more than its budget.
func (s *search) overBudget(worker int32) int32 {
	if s.workers[worker].rate == 0 {
		return none // no stop's share of its route is paid for
	}
	stops := s.routes[worker].stops()
	for i := range stops {
		v := &stops[i]
		if v.old {
			continue
		}
		b := &s.bookings[v.job]
		if len(b.crew) > 1 && !s.lane.hasJob(v.job) {
			// The other members' pay may be changing in another lane, so this one's may only fall.
			if was := &s.lane.kept.routes[worker]; v.pay > was.visits[was.find(v.job)].pay {
				return v.job
			}
			continue
		}
		pay := b.fees + v.pay
		for _, seat := range b.crew {
			if r := &s.routes[seat.worker]; seat.worker != worker {
				pay += r.visits[r.find(v.job)].pay
			}
		}
		if pay > s.jobs[v.job].Budget {
			return v.job
		}
	}
	return none
}

// shed lifts the stops that are over budget, since a stop's share of its route grows when one before it goes.
func (s *search) shed() {
	for again := true; again; {
		again = false
		for i := 0; i < len(s.touched.workers.list); i++ { //nolint:intrange // the list grows meanwhile
			id := s.overBudget(s.touched.workers.list[i])
			if id == none {
				continue
			}
			if !s.movable(id) {
				s.broken = true
				return
			}
			s.lift(id)
			again = true
		}
	}
}
