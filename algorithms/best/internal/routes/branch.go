package routes

import "slices"

const (
	// shortlisted is how many offers are tried for each need.
	shortlisted = 6
	// maxNodes bounds the partial crews that one search looks at.
	maxNodes = 200
)

// pick is an offer for one need, with the least that the need can cost through it.
type pick struct {
	*offer
	floor float64
}

// branchAndBound finds the cheapest crew of a job with few needs among the best offers for each.
func (s *search) branchAndBound(j *job, how insertion) {
	f := &s.crews
	lists := f.shortlists[:len(j.Needs)]
	for need := range lists {
		lists[need] = lists[need][:0]
	}
	for i := range s.offers {
		o := &s.offers[i]
		if o.covers == 0 || s.blinks(how) {
			continue
		}
		share := min(o.cost, o.cost/float64(o.covers.count()))
		for rest := o.covers; rest != 0; rest &= rest - 1 {
			lists[rest.first()] = shortlist(lists[rest.first()], pick{o, share + float64(s.fee(o.candidate, rest&-rest))})
		}
	}
	s.work += 2 * len(s.offers)
	if slices.ContainsFunc(lists, func(list []pick) bool { return len(list) == 0 }) {
		return
	}
	f.nodes = 0
	s.branch(j, j.all)
	s.work += 4 * f.nodes
}

// shortlist keeps a list sorted and short.
func shortlist(list []pick, p pick) []pick {
	if len(list) < shortlisted {
		list = append(list, p)
	} else if p.floor >= list[shortlisted-1].floor {
		return list
	}
	i := len(list) - 1
	for ; i > 0 && p.floor < list[i-1].floor; i-- {
		list[i] = list[i-1]
	}
	list[i] = p
	return list
}

// branch completes the crew: it tries each offer for the first open need, with each set of the other open needs that it covers.
func (s *search) branch(j *job, open needs) {
	f := &s.crews
	f.nodes++
	cost, pay := s.price(f.crew)
	for rest := open; rest != 0; rest &= rest - 1 {
		cost += f.shortlists[rest.first()][0].floor
	}
	switch {
	case cost >= f.least || pay > float64(j.Budget):
		return
	case open == 0:
		f.best, f.least = append(f.best[:0], f.crew...), cost
		return
	case len(f.crew) == j.MaxCrew:
		return
	}
	need, when := open&-open, together(f.crew)
	for _, p := range f.shortlists[need.first()] {
		if !when.admits(p.offer, f.crew) {
			continue
		}
		others := p.covers & open &^ need
		for more := others; f.nodes < maxNodes; more = (more - 1) & others {
			if given := need | more; j.distinct(given, 0) == given {
				f.crew = append(f.crew, member{p.offer, given})
				s.branch(j, open&^given)
				f.crew = f.crew[:len(f.crew)-1]
			}
			if more == 0 {
				break
			}
		}
	}
}
