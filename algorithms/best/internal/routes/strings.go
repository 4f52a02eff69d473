package routes

// A step ruins up to mostStrings strings of up to longestString stops, and stops taking crews after about mostSeats seats.
const mostStrings, longestString, mostSeats = 3, 10, 20

// ruinStrings lifts runs of stops from a few routes that pass near a job. It follows slack
// induction by string removals (Christiaens and Vanden Berghe, Transportation Science, 2020),
// with a job's candidates standing in for its neighbours.
func (s *search) ruinStrings(seed int32) {
	seats := 2 + s.random.below(mostSeats)
	for n := 1 + s.random.below(mostStrings); n > 0 && seats > 0; n-- {
		worker, anchor := s.routeNear(seed)
		if worker == none {
			continue
		}
		for _, id := range s.drawString(s.routes[worker].Stops(), anchor) {
			if crew := len(s.bookings[id].crew); crew == 1 {
				s.unseat(id)
				seats--
			} else if seats > 0 {
				s.lift(id)
				seats -= (crew + 1) / 2
			}
		}
		s.reschedule(worker)
	}
}

// drawString draws the jobs of a run of stops that spans the anchor. Half the time, some in its middle stay.
func (s *search) drawString(stops []visit, anchor int) []int32 {
	length, gap := 1+s.random.below(min(len(stops), longestString)), 0
	if length > 1 && length < len(stops) && s.random.below(2) == 0 {
		gap = 1 + s.random.below(len(stops)-length)
	}
	span := length + gap
	first := max(0, anchor-span+1)
	first += s.random.below(min(anchor, len(stops)-span) - first + 1)
	gapAt := first + 1 + s.random.below(max(1, length-1))
	s.drawn = s.drawn[:0]
	for i := first; i < first+span; i++ {
		if id := stops[i].Key; (i < gapAt || i >= gapAt+gap) && s.movable(id) {
			s.drawn = append(s.drawn, id)
		}
	}
	return s.drawn
}

// routeNear picks a route with stops that is yet to be ruined: the job's own, or the nearer of two of
// its candidates'. It gives the worker, and the index among its stops of the one nearest the job.
func (s *search) routeNear(id int32) (worker int32, anchor int) {
	j := &s.jobs[id]
	if crew := s.bookings[id].crew; len(crew) > 0 {
		if worker = crew[s.random.below(len(crew))]; !s.touched.workers.has[worker] {
			return worker, s.routes[worker].find(id) - 1
		}
	}
	worker = none
	least := unlimited
	for tries, found := 0, 0; tries < 8 && found < 2; tries++ {
		w := j.candidates[s.random.below(len(j.candidates))].worker
		if !s.lane.hasWorker(w) || s.touched.workers.has[w] || len(s.routes[w].Stops()) == 0 {
			continue
		}
		stops := s.routes[w].Stops()
		found++
		kmPerMs := s.workers[w].RangeKm(1)
		for i := range stops {
			v := &stops[i]
			apartMs := max(0, j.earliest-v.End, v.Start-j.latest-j.DurationMs)
			if km := v.At.Km(j.At) + float64(float64(apartMs)*kmPerMs); km < least {
				worker, anchor, least = w, i, km
			}
		}
		s.work += len(stops)
	}
	return worker, anchor
}
