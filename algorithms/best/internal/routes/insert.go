package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// soloTries is how many places are tried for a job of one worker, when the best break a budget.
const soloTries = 3

// insertion says how to look for a job's place.
type insertion struct {
	blinkOneIn int  // unless 0, how seldom it overlooks an offer, so as not always to rebuild what was ruined
	touched    bool // it had no place, so it can have one only through a route that changed
}

func (s *search) blinks(how insertion) bool {
	return how.blinkOneIn > 0 && s.random.below(how.blinkOneIn) == 0
}

// insert gives a job its cheapest crew if that adds to the score, or may through the job's dependents.
func (s *search) insert(id int32, how insertion) bool {
	j := &s.jobs[id]
	earliest, ok := s.ready(j)
	if !ok {
		return false
	}
	if !j.solo() {
		if how.touched && !s.anyTouchedFits(j, earliest) {
			return false
		}
		s.collectAll(j, earliest)
		crew := s.cheapestCrew(j, how)
		return crew != nil && s.tryPlace(id, earliest, crew)
	}
	// The cheapest place may come first on a long way, and so charge the job for all of it.
	refused := -unlimited
	for range soloTries {
		best, cost := s.cheapestWorker(j, earliest, how, refused)
		if best.candidate == nil {
			break
		}
		if s.tryPlace(id, earliest, []offer{best}) {
			return true
		}
		refused = cost
	}
	return false
}

// limit is the most that a job's crew may cost, with fees and prices and less satisfaction, to be worth having.
func (s *search) limit(j *job) float64 {
	if j.old() {
		return unlimited
	}
	return float64(j.Budget) + s.promise(j)
}

// promise is the loss that a job may make for the sake of its dependents. The last pass takes no such risk.
func (s *search) promise(j *job) float64 {
	if s.waiving {
		return 0
	}
	return j.promise
}

// tryPlace places a job unless that puts it, or a later stop, over budget.
func (s *search) tryPlace(id int32, earliest model.Time, crew []offer) bool {
	s.place(id, earliest, crew)
	if s.jobs[id].old() {
		return true
	}
	for _, m := range crew {
		if s.overBudget(m.worker) != none {
			s.lift(id)
			s.lifted = s.lifted[:len(s.lifted)-1]
			return false
		}
	}
	return true
}

// cheapestWorker finds the best place, of those that cost more than floor, for a job that one worker does.
func (s *search) cheapestWorker(j *job, earliest model.Time, how insertion, floor float64) (best offer, least float64) {
	least = s.limit(j)
	stop := j.stop(earliest)
	for i := range j.candidates {
		c := &j.candidates[i]
		if how.touched && !s.touched.workers.has[c.worker] {
			continue
		}
		fees := float64(c.fees)
		if fees > float64(j.Budget) {
			continue
		}
		s.offers = s.offers[:0]
		s.collect(j, c, &stop, least-fees)
		for k := range s.offers {
			o := &s.offers[k]
			if cost := o.cost + fees; floor < cost && cost < least && !s.blinks(how) {
				best, least = *o, cost
			}
		}
	}
	s.work += len(j.candidates) / 4
	return best, least
}
