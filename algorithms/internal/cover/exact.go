package cover

import (
	"math"
	"math/bits"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// maxSteps is the work, in states visited, allowed for a task with more than
// ExactSkills. Listing a part counts as partSteps.
const (
	maxSteps  = 1 << 22
	partSteps = 16
)

// programme is the dynamic programme over subsets. It takes the candidates one
// at a time, so none is used twice, and keeps the cheapest way to each state
// reached. A state packs into one word a counter for each skill and, if need be, one for members.
//
// States are kept sorted. Adding a part adds a constant to each, which keeps
// their order, so a step is a merge. Once a skill's last holder is past, the
// states that lack it are dropped, which keeps them few when skills are many.
type programme struct {
	counters          []counter
	live, next, spare []state
	trail             []link
	steps             int // left
}

// counter is a field of a state. It starts so far below its top bit that the bit is set just when it is full.
type counter struct{ one, full uint64 }

type state struct {
	key     uint64
	cost    model.Money
	members int32
	last    int32 // into trail
}

// link is one member of a partial crew.
type link struct{ part, before int32 }

// exact gives the pool's cheapest cover, unless that takes too much work.
func (s *Solver) exact() cover {
	p := &s.programme
	p.steps = math.MaxInt
	if len(s.task.Needs) > ExactSkills {
		p.steps = maxSteps
		for _, c := range s.pool {
			if p.steps -= partSteps << min(len(c.offers), 24); p.steps < 0 || len(s.skills) > 64 {
				return cover{}
			}
		}
	}
	parts := s.shortlist.draw(s.pool, s.skills)
	// Counting members multiplies the states, so it waits until the limit is seen to bind.
	c := p.run(parts, s.skills, 0)
	if len(c.seats) > s.task.MaxCrew {
		c = p.run(parts, s.skills, s.task.MaxCrew)
	}
	return c
}

// run covers the skills with at most maxCrew parts; 0 is no limit.
func (p *programme) run(parts []part, skills []skill, maxCrew int) cover {
	start, member, fits := p.layOut(skills, maxCrew)
	if !fits {
		return cover{}
	}
	p.live, p.trail = append(p.live[:0], state{key: start, last: -1}), p.trail[:0]
	for i := 0; i < len(parts); {
		own := ofFirstCandidate(parts[i:])
		p.require(1<<own[0].first - 1)
		p.next = append(p.next[:0], p.live...)
		for k := range own {
			if p.steps -= len(p.live) + len(p.next); p.steps < 0 {
				return cover{}
			}
			p.merge(int32(i+k), own[k].pay, p.sum(own[k].set, member))
		}
		p.live, p.next = p.next, p.live
		i += len(own)
	}
	p.require(1<<len(skills) - 1)
	if len(p.live) == 0 {
		return cover{exact: true}
	}
	best := p.live[0]
	for _, other := range p.live {
		if other.beats(best) {
			best = other
		}
	}
	return cover{p.seats(best, parts), best.cost, true}
}

// layOut places the counters in a word, and gives the state of an empty crew.
func (p *programme) layOut(skills []skill, maxCrew int) (start uint64, member counter, fits bool) {
	used := 0
	place := func(count int) counter {
		width := bits.Len(uint(count - 1))
		c := counter{1 << used, 1 << (used + width)}
		start += c.full - uint64(count)*c.one
		used += width + 1
		return c
	}
	p.counters = p.counters[:0]
	for _, k := range skills {
		p.counters = append(p.counters, place(k.count))
	}
	if maxCrew > 0 {
		member = place(maxCrew)
	}
	return start, member, used <= 64
}

// sum joins the counters of a set of skills to another.
func (p *programme) sum(set uint64, c counter) counter {
	for ; set != 0; set &= set - 1 {
		k := p.counters[bits.TrailingZeros64(set)]
		c.one, c.full = c.one|k.one, c.full|k.full
	}
	return c
}

// require drops the states in which any of a set of skills is still wanted.
func (p *programme) require(set uint64) {
	full := p.sum(set, counter{}).full
	p.live = slices.DeleteFunc(p.live, func(s state) bool { return s.key&full != full })
}

// merge improves next with every live state that has room for a part.
func (p *programme) merge(part int32, pay model.Money, c counter) {
	merged, rest := p.spare[:0], p.next
	for _, from := range p.live {
		if from.key&c.full != 0 {
			continue
		}
		to := state{from.key + c.one, from.cost + pay, from.members + 1, int32(len(p.trail))}
		for len(rest) > 0 && rest[0].key < to.key {
			merged, rest = append(merged, rest[0]), rest[1:]
		}
		if len(rest) > 0 && rest[0].key == to.key {
			if !to.beats(rest[0]) {
				continue
			}
			rest = rest[1:]
		}
		merged, p.trail = append(merged, to), append(p.trail, link{part, from.last})
	}
	merged = append(merged, rest...)
	p.next, p.spare = merged, p.next
}

func (a state) beats(b state) bool {
	return a.cost < b.cost || a.cost == b.cost && a.members < b.members
}

func (p *programme) seats(end state, parts []part) []seat {
	seats := make([]seat, 0, end.members)
	for at := end.last; at >= 0; at = p.trail[at].before {
		part := parts[p.trail[at].part]
		s := seat{candidate: part.candidate}
		for set := part.set; set != 0; set &= set - 1 {
			s.skills = append(s.skills, bits.TrailingZeros64(set))
		}
		seats = append(seats, s)
	}
	return seats
}
