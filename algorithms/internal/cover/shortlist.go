package cover

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// part is a candidate given a set of the task's distinct skills.
type part struct {
	*candidate
	set   uint64
	pay   model.Money
	first int // the lowest skill in any of the candidate's shortlisted parts
}

// shortlist keeps, for each set of skills, only the parts that a cheapest crew can need.
//
// With no repeated skill that is the cheapest one: any other member with that
// set could hand it to the cheapest, in the crew or not. Each repeat of a skill
// is one more member who may be unable to take it over, so one more part is kept.
type shortlist struct {
	dense  [1 << ExactSkills]int32 // by set: 1 + its place in lists
	sparse map[uint64]int32        // the same, for larger sets
	lists  [][]part                // each cheapest first
	parts  []part
}

// draw gives the parts worth trying, each candidate's together, and candidates by their lowest skill.
func (l *shortlist) draw(pool []*candidate, skills []skill) []part {
	for _, c := range pool {
		l.subsets(part{candidate: c, pay: c.Cost}, c.offers, 1, skills)
	}
	l.parts = l.parts[:0]
	for _, list := range l.lists {
		l.parts = append(l.parts, list...)
		if set := list[0].set; set < uint64(len(l.dense)) {
			l.dense[set] = 0
		}
	}
	l.lists = l.lists[:0]
	clear(l.sparse)

	slices.SortFunc(l.parts, func(a, b part) int {
		return cmp.Or(strings.Compare(a.Worker.ID, b.Worker.ID), cmp.Compare(a.set, b.set))
	})
	for rest := l.parts; len(rest) > 0; {
		own := ofFirstCandidate(rest)
		for i, first := 0, bits.TrailingZeros64(union(own)); i < len(own); i++ {
			own[i].first = first
		}
		rest = rest[len(own):]
	}
	slices.SortStableFunc(l.parts, func(a, b part) int { return a.first - b.first })
	return l.parts
}

// subsets considers p with each non-empty subset of offers added.
func (l *shortlist) subsets(p part, offers []offer, keep int, skills []skill) {
	for i, o := range offers {
		larger := part{candidate: p.candidate, set: p.set | 1<<o.skill, pay: p.pay + o.fee}
		room := keep + skills[o.skill].count - 1
		l.consider(larger, room)
		l.subsets(larger, offers[i+1:], room, skills)
	}
}

func (l *shortlist) consider(p part, keep int) {
	list := l.list(p.set)
	i := len(*list)
	for i > 0 && ((*list)[i-1].pay > p.pay || (*list)[i-1].pay == p.pay && (*list)[i-1].Worker.ID > p.Worker.ID) {
		i--
	}
	if i < keep {
		*list = slices.Insert((*list)[:min(len(*list), keep-1)], i, p)
	}
}

func (l *shortlist) list(set uint64) *[]part {
	small := set < uint64(len(l.dense))
	var place int32
	if small {
		place = l.dense[set]
	} else {
		place = l.sparse[set]
	}
	if place > 0 {
		return &l.lists[place-1]
	}
	n := len(l.lists)
	l.lists = slices.Grow(l.lists, 1)[:n+1]
	l.lists[n] = l.lists[n][:0]
	switch {
	case small:
		l.dense[set] = int32(n + 1)
	case l.sparse == nil:
		l.sparse = map[uint64]int32{set: int32(n + 1)}
	default:
		l.sparse[set] = int32(n + 1)
	}
	return &l.lists[n]
}

func ofFirstCandidate(parts []part) []part {
	n := 1
	for n < len(parts) && parts[n].candidate == parts[0].candidate {
		n++
	}
	return parts[:n]
}

func union(parts []part) (set uint64) {
	for _, p := range parts {
		set |= p.set
	}
	return set
}
