package routes

import "slices"

// coverTries is how often a cover is tried, each time caring less for cost and more for a small crew.
const coverTries = 3

// cover finds a crew for a job of many needs, greedily, starting from the members in before that can still come.
func (s *search) cover(j *job, before []seat) bool {
	f := &s.crews
	var covered needs
	cheapest, dearest := unlimited, -unlimited
	for i := range s.offers {
		o := &s.offers[i]
		covered |= o.covers
		cheapest, dearest = min(cheapest, o.cost), max(dearest, o.cost)
	}
	if covered != j.all || len(s.offers) == 0 {
		return false
	}
	// A seat's price makes every offer cost something, and the higher it is the more a wide offer is favoured.
	spread := dearest - cheapest + 1
	for range coverTries {
		f.crew = f.crew[:0]
		open := s.reseat(j, before)
		if s.complete(j, open, float64(spread*(0.1+s.random.unit()))-min(0, cheapest)) {
			return true
		}
		spread, before = 4*spread, nil
	}
	return false
}

// reseat starts the crew with the cheapest offer of each worker in before, and gives the needs left open.
func (s *search) reseat(j *job, before []seat) (open needs) {
	f := &s.crews
	open = j.all
	for _, seat := range before {
		var best *offer
		when := together(f.crew)
		for i := range s.offers {
			if o := &s.offers[i]; o.worker == seat.worker && (best == nil || o.cost < best.cost) && when.admits(o, nil) {
				best = o
			}
		}
		if best != nil && seat.given != 0 {
			given := j.distinct(best.covers&open, 0)
			f.crew, open = append(f.crew, member{best, given}), open&^given
		}
	}
	s.work += len(before) * len(s.offers) / 8
	return open
}

// complete adds the offers that cost least for each open need that they cover, until none is open.
func (s *search) complete(j *job, open needs, seatPrice float64) bool {
	f := &s.crews
	for open != 0 {
		seats := j.MaxCrew - len(f.crew)
		if seats == 0 && !s.dropSpare(j) {
			return false
		}
		var best member
		least, when := unlimited, together(f.crew)
		fewest := (open.count() + max(1, seats) - 1) / max(1, seats)
		for i := range s.offers {
			o := &s.offers[i]
			given := j.distinct(o.covers&open, 0)
			n := given.count()
			if n == 0 {
				continue
			}
			cost := o.cost + seatPrice + float64(s.fee(o.candidate, given))
			if n < fewest {
				cost += float64(4 * seatPrice)
			}
			if cost < float64(least*float64(n)) && when.admits(o, f.crew) {
				best, least = member{o, given}, cost/float64(n)
			}
		}
		s.work += len(s.offers) / 2
		if best.offer == nil {
			return false
		}
		f.crew, open = append(f.crew, best), open&^best.given
	}
	return true
}

// dropSpare frees a seat by dropping a member whose needs the others can take.
func (s *search) dropSpare(j *job) bool {
	f := &s.crews
	for i := range f.crew {
		if s.handOver(j, i, unlimited); f.crew[i].given == 0 {
			f.crew = slices.Delete(f.crew, i, i+1)
			return true
		}
	}
	return false
}

// handOver gives each need of one member to another who covers it, unless that raises its fee by more than limit.
func (s *search) handOver(j *job, from int, limit float64) {
	crew := s.crews.crew
	m := &crew[from]
	for i := range crew {
		other := &crew[i]
		if i == from {
			continue
		}
		for rest := j.distinct(m.given&other.covers, other.given); rest != 0; rest &= rest - 1 {
			if need := rest & -rest; float64(s.fee(other.candidate, need)-s.fee(m.candidate, need)) <= limit {
				m.given &^= need
				other.given |= need
			}
		}
	}
}

// swapMembers replaces each member in turn by a cheaper offer for the needs that only it can cover, or drops it if there are none.
func (s *search) swapMembers(j *job) {
	f := &s.crews
	for range len(f.crew) {
		s.handOver(j, 0, 0)
		m := f.crew[0]
		f.crew = slices.Delete(f.crew, 0, 1)
		least, when := m.cost+float64(s.fee(m.candidate, m.given)), together(f.crew)
		for i := range s.offers {
			o := &s.offers[i]
			if o.covers&m.given != m.given {
				continue
			}
			if cost := o.cost + float64(s.fee(o.candidate, m.given)); cost < least && when.admits(o, f.crew) {
				m.offer, least = o, cost
			}
		}
		s.work += len(s.offers) / 4
		if m.given != 0 || least < 0 || len(f.crew) == 0 {
			f.crew = append(f.crew, m)
		}
	}
}
