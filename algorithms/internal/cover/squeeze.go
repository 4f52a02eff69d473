package cover

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
)

// squeezeSteps is the work, in candidates looked at, allowed for fitting a crew within max_crew.
const squeezeSteps = 1 << 20

// squeeze looks for any crew within max_crew, whatever it costs. Where that limit
// is tight, counting skills rules out nearly every branch, and the programme over subsets cannot count.
type squeeze struct {
	stack  []holder // the candidates of each open branch, end to end
	picked []*candidate
	steps  int // left
}

// holder is the cheapest candidate with a set of skills.
type holder struct {
	*candidate
	set uint64
}

// squeezed gives a cover within max_crew, or an exact lack of one, or neither. It passes over a task with a repeated skill.
func (s *Solver) squeezed() cover {
	if n := len(s.skills); n > 64 || n < len(s.task.Needs) || n <= s.task.MaxCrew {
		return cover{}
	}
	q := &s.squeeze
	q.stack, q.picked, q.steps = q.stack[:0], q.picked[:0], squeezeSteps
	for _, c := range s.pool {
		h := holder{candidate: c}
		for _, o := range c.offers {
			h.set |= 1 << o.skill
		}
		q.stack = append(q.stack, h)
	}
	slices.SortFunc(q.stack, func(a, b holder) int {
		if a.set != b.set {
			return cmp.Or(bits.OnesCount64(b.set)-bits.OnesCount64(a.set), cmp.Compare(a.set, b.set))
		}
		return cmp.Or(cmp.Compare(a.price(), b.price()), strings.Compare(a.Worker.ID, b.Worker.ID))
	})
	q.stack = slices.CompactFunc(q.stack, func(a, b holder) bool { return a.set == b.set })
	if q.fill(1<<len(s.skills)-1, s.task.MaxCrew, q.stack) {
		return s.share(q.picked)
	}
	return cover{exact: q.steps >= 0}
}

// fill covers the open skills with at most so many of some holders, branching on the skill that the fewest have.
func (q *squeeze) fill(open uint64, seats int, among []holder) bool {
	if open == 0 {
		return true
	}
	if q.steps -= len(among); seats == 0 || q.steps < 0 {
		return false
	}
	base := len(q.stack)
	defer func() { q.stack = q.stack[:base] }()
	among, rarest := q.narrow(open, seats, among)
	for _, h := range among {
		if h.set&rarest == 0 {
			continue
		}
		if q.picked = append(q.picked, h.candidate); q.fill(open&^h.set, seats-1, among) {
			return true
		}
		q.picked = q.picked[:len(q.picked)-1]
	}
	return false
}

// narrow stacks the holders who have enough open skills to be in a crew, even if the other members have the most.
func (q *squeeze) narrow(open uint64, seats int, among []holder) (kept []holder, rarest uint64) {
	most := 0
	for _, h := range among {
		most = max(most, bits.OnesCount64(h.set&open))
	}
	base, least := len(q.stack), max(1, bits.OnesCount64(open)-(seats-1)*most)
	if least > most {
		return nil, 0
	}
	var holders [64]int
	for _, h := range among {
		if set := h.set & open; bits.OnesCount64(set) >= least {
			q.stack = append(q.stack, h)
			for ; set != 0; set &= set - 1 {
				holders[bits.TrailingZeros64(set)]++
			}
		}
	}
	skill := bits.TrailingZeros64(open)
	for ; open != 0; open &= open - 1 {
		if k := bits.TrailingZeros64(open); holders[k] < holders[skill] {
			skill = k
		}
	}
	return q.stack[base:], 1 << skill
}
