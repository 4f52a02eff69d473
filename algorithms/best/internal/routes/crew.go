package routes

import "github.com/muster-dispatch/muster/algorithms/model"

// fewNeeds is the most needs whose crew is found by branch and bound. More are covered greedily.
// Neither is exact, as package cover is: a search wants a crew in microseconds, and tries again.
const fewNeeds = 6

// crewFinder is room for choosing a crew among a job's offers.
type crewFinder struct {
	single     offer
	crew, best []member
	least      float64 // the cost of best, or the limit

	shortlists [fewNeeds][]pick
	nodes      int
}

// cheapestCrew chooses among s.offers a crew that is worth having, or gives nil.
func (s *search) cheapestCrew(j *job, how insertion) []member {
	f := &s.crews
	f.crew, f.best, f.least = f.crew[:0], f.best[:0], s.partLimit(j)
	few := len(j.Needs) > 0 && len(j.Needs) <= fewNeeds
	if few {
		if s.branchAndBound(j, how); len(f.best) == 0 {
			return nil
		}
		f.crew = append(f.crew[:0], f.best...)
	} else if !s.cover(j, how.before) {
		return nil
	}
	if s.pad(j); !few {
		s.swapMembers(j)
	}
	if cost, pay := s.price(f.crew); len(f.crew) == 0 || cost >= s.limit(j) || pay > float64(j.Budget) {
		return nil
	}
	return f.crew
}

// partLimit is the most that part of a crew may cost: the satisfaction of the rest may make up for it.
func (s *search) partLimit(j *job) float64 { return s.limit(j) + j.mostLiking }

// price gives what a crew costs at its earliest common start, and what it is paid.
func (s *search) price(crew []member) (cost, pay float64) {
	start := together(crew).earliest
	for _, m := range crew {
		fees := float64(s.fee(m.candidate, m.given))
		cost += m.cost + fees + s.delayCost(m.offer, start)
		pay += m.pay + fees
	}
	return cost, pay
}

// window is the starts that suit some members.
type window struct{ earliest, latest model.Time }

func together(crew []member) window {
	w := window{model.Always, model.Never}
	for _, m := range crew {
		w = w.with(m.offer)
	}
	return w
}

func (w window) with(o *offer) window {
	return window{max(w.earliest, o.earliest), min(w.latest, o.latest)}
}

// admits reports whether an offer can join a crew that may start in this window.
func (w window) admits(o *offer, crew []member) bool {
	if o.earliest > w.latest || o.latest < w.earliest {
		return false
	}
	for _, m := range crew {
		if m.candidate == o.candidate {
			return false
		}
	}
	return true
}

// distinct keeps of some needs one for each skill, leaving out the skills of those in held.
func (j *job) distinct(wanted, held needs) needs {
	if j.twins == nil {
		return wanted
	}
	var kept needs
	for ; wanted != 0; wanted &= wanted - 1 {
		if j.twins[wanted.first()]&(held|kept) == 0 {
			kept |= wanted & -wanted
		}
	}
	return kept
}

// pad fills a crew's spare seats with workers whose satisfaction outweighs their cost. A job with no needs gets its first member here.
func (s *search) pad(j *job) {
	f := &s.crews
	for len(f.crew) < j.MaxCrew {
		when := together(f.crew)
		_, pay := s.price(f.crew)
		var best *offer
		least := 0.0
		if len(f.crew) == 0 {
			least = unlimited
		}
		for i := range s.offers {
			if o := &s.offers[i]; o.cost < least && pay+o.pay <= float64(j.Budget) && when.admits(o, f.crew) {
				best, least = o, o.cost
			}
		}
		s.work += len(s.offers) / 4
		if best == nil {
			return
		}
		f.crew = append(f.crew, member{best, 0})
	}
}
