package cover

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// greedy covers the task by least pay for each skill gained or, if that takes
// too many members, by most skills gained. It may miss a crew that exists.
func (s *Solver) greedy() cover {
	for _, rank := range []func(a, b gain) int{byPay, bySkills} {
		if c := s.trim(s.pick(rank)); c.seats != nil && len(c.seats) <= s.task.MaxCrew {
			return c
		}
	}
	return cover{}
}

// gain is what one more member would bring.
type gain struct {
	*candidate
	skills int
	pay    model.Money
}

func byPay(a, b gain) int {
	return cmp.Or(cmp.Compare(float64(a.pay)/float64(a.skills), float64(b.pay)/float64(b.skills)), b.skills-a.skills)
}

func bySkills(a, b gain) int { return cmp.Or(b.skills-a.skills, cmp.Compare(a.pay, b.pay)) }

// pick adds the best candidate until every skill is covered. The pool has enough holders of each.
func (s *Solver) pick(rank func(a, b gain) int) []*candidate {
	wanted := make([]int, len(s.skills))
	for i, k := range s.skills {
		wanted[i] = k.count
	}
	picked := 0 // they gather at the head of the pool
	for left := len(s.task.Needs); left > 0; picked++ {
		var best gain
		at := 0
		for i, c := range s.pool[picked:] {
			g := c.gain(wanted)
			if g.skills == 0 {
				continue
			}
			if best.candidate == nil {
				best, at = g, picked+i
			} else if order := rank(g, best); order < 0 || order == 0 && c.Worker.ID < best.Worker.ID {
				best, at = g, picked+i
			}
		}
		for _, o := range best.offers {
			wanted[o.skill]--
		}
		left -= best.skills
		s.pool[picked], s.pool[at] = s.pool[at], s.pool[picked]
	}
	return slices.Clone(s.pool[:picked])
}

func (c *candidate) gain(wanted []int) gain {
	g := gain{c, 0, c.Cost}
	for _, o := range c.offers {
		if wanted[o.skill] > 0 {
			g.skills, g.pay = g.skills+1, g.pay+o.fee
		}
	}
	return g
}

// trim drops, last picked first, the members that the crew is cheaper without, or too large with.
func (s *Solver) trim(crew []*candidate) cover {
	best := s.share(crew)
	for i := range slices.Backward(crew) {
		fewer := slices.Delete(slices.Clone(crew), i, i+1)
		if c := s.share(fewer); c.seats != nil && (c.cost <= best.cost || len(best.seats) > s.task.MaxCrew) {
			best, crew = c, fewer
		}
	}
	return best
}

// share gives each skill to the members who charge least for it, and leaves out those who get none.
func (s *Solver) share(crew []*candidate) cover {
	type bid struct {
		offer
		member int
	}
	var bids []bid
	seats := make([]seat, len(crew))
	for i, c := range crew {
		seats[i].candidate = c
		for _, o := range c.offers {
			bids = append(bids, bid{o, i})
		}
	}
	slices.SortFunc(bids, func(a, b bid) int { return cmp.Or(cmp.Compare(a.fee, b.fee), a.member-b.member, a.skill-b.skill) })
	given, left := make([]int, len(s.skills)), len(s.task.Needs)
	var cost model.Money
	for _, b := range bids {
		if given[b.skill] < s.skills[b.skill].count {
			given[b.skill]++
			seats[b.member].skills = append(seats[b.member].skills, b.skill)
			cost, left = cost+b.fee, left-1
		}
	}
	if left > 0 {
		return cover{}
	}
	seats = slices.DeleteFunc(seats, func(s seat) bool { return s.skills == nil })
	for _, seat := range seats {
		cost += seat.Cost
	}
	return cover{seats: seats, cost: cost}
}
