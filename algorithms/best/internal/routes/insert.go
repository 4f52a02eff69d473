package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// blinkOneIn is how seldom an insertion overlooks an offer, so that it does not always rebuild what was ruined.
const blinkOneIn = 64

// insertion says how to look for a job's place.
type insertion struct {
	blink   bool
	touched bool   // only routes that changed can have a place for it, if one worker does it all
	before  []seat // members to start from, if it takes a large crew
}

// insert gives a job its cheapest crew if that adds to the score, or may through the job's dependents.
func (s *search) insert(id int32, how insertion) bool {
	j := &s.jobs[id]
	earliest, ok := s.ready(j)
	if !ok {
		return false
	}
	var crew []member
	if j.solo() {
		crew = s.cheapestWorker(j, earliest, how)
	} else {
		s.collectAll(j, earliest)
		crew = s.cheapestCrew(j, how)
	}
	return crew != nil && s.tryPlace(id, earliest, crew)
}

// limit is the most that a job's crew may cost, with fees and prices and less satisfaction, to be worth having.
func (j *job) limit() float64 {
	if j.old() {
		return unlimited
	}
	return float64(j.Budget) + j.promise
}

// tryPlace places a job unless that puts it, or a later stop, over budget.
func (s *search) tryPlace(id int32, earliest model.Time, crew []member) bool {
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

// cheapestWorker finds the best place for a job that one worker does.
func (s *search) cheapestWorker(j *job, earliest model.Time, how insertion) []member {
	f := &s.crews
	f.best = f.best[:0]
	limit := j.limit()
	for i := range j.candidates {
		c := &j.candidates[i]
		if how.touched && !s.touched.workers.has[c.worker] {
			continue
		}
		fees := float64(s.fee(c, j.all))
		s.offers = s.offers[:0]
		s.collect(j, c, earliest, limit-fees)
		for k := range s.offers {
			o := &s.offers[k]
			if o.cost+fees < limit && (j.old() || o.pay+fees <= float64(j.Budget)) && (!how.blink || s.random.below(blinkOneIn) > 0) {
				f.single, limit = *o, o.cost+fees
				f.best = append(f.best[:0], member{&f.single, j.all})
			}
		}
	}
	s.work += len(j.candidates) / 4
	if len(f.best) == 0 {
		return nil
	}
	return f.best
}
