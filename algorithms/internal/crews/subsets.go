package crews

import (
	"math"
	"math/bits"
	"slices"
)

// memberCost breaks ties toward small crews. Amounts are whole numbers, so rounding down takes it out again.
const memberCost = 1.0 / 64

// table is the dynamic programme. It keeps the cheapest candidate for each
// subset of the skills, a part, and then splits the needs into parts. That
// forgets the budget and the start, and may use one worker for two parts, so
// it gives a lower bound, which is nearly always met.
type table struct {
	cheapest []part             // by skills; unused entries have no skills
	used     []uint16           // the entries of cheapest that are in use
	byLowest [ExactNeeds][]part // the same parts, by their lowest skill
	scratch  []part             // for partsOf
	fans     []rank             // candidates who cost less than nothing, best first
	bonus    []float64          // the sum over the first k fans
	limited  bool               // the size of the crew matters, so states count the members left
	states   []state            // by members left, then by open needs
	search   uint32             // states of earlier searches are stale
}

type part struct {
	cost      float64
	candidate int32
	skills    uint16
}

type state struct {
	cost   float64
	search uint32
	first  uint16 // the part to take next
}

// relax builds the table and gives the relaxed cost of the whole task.
func (f *Finder) relax(limit float64) float64 {
	t, tb := f.task, &f.table
	tb.reset(t)
	if t.fans {
		limit = inf // the others' satisfaction may make up for a dear member
	}
	for i := range t.Candidates {
		c := &t.Candidates[i]
		cost := f.costOf(c)
		if cost >= limit {
			continue
		}
		if cost < 0 {
			tb.fans = append(tb.fans, rank{cost, int32(i)})
		}
		if !t.fees {
			tb.offer(part{cost, int32(i), c.skills})
			continue
		}
		for _, p := range f.partsOf(c) {
			tb.offer(part{cost + p.cost, int32(i), p.skills})
		}
	}
	if !t.fees {
		f.Work += tb.spread()
	}
	tb.index(t)
	return f.rest(t.all(), t.maxCrew)
}

func (tb *table) reset(t *Task) {
	for _, skills := range tb.used {
		tb.cheapest[skills].skills = 0
	}
	if len(tb.cheapest) < 1<<t.needs {
		tb.cheapest = make([]part, 1<<t.needs)
	}
	tb.used, tb.fans = tb.used[:0], tb.fans[:0]
	if tb.search++; tb.search == 0 {
		clear(tb.states)
		tb.search++
	}
}

func (tb *table) offer(p part) {
	switch held := &tb.cheapest[p.skills]; {
	case p.skills == 0:
	case held.skills == 0:
		*held, tb.used = p, append(tb.used, p.skills)
	case p.cost < held.cost:
		*held = p
	}
}

// spread offers each part for its subsets too. With no fees, they cost the same.
func (tb *table) spread() (work int64) {
	for _, skills := range tb.used {
		p := tb.cheapest[skills]
		for p.skills = (skills - 1) & skills; p.skills != 0; p.skills = (p.skills - 1) & skills {
			tb.offer(p)
			work++
		}
	}
	return work
}

func (tb *table) index(t *Task) {
	for i := range t.needs {
		tb.byLowest[i] = tb.byLowest[i][:0]
	}
	for _, skills := range tb.used {
		lowest := bits.TrailingZeros16(skills)
		tb.byLowest[lowest] = append(tb.byLowest[lowest], tb.cheapest[skills])
	}
	tb.bonus = append(tb.bonus[:0], 0)
	if len(tb.fans) > 0 {
		slices.SortStableFunc(tb.fans, func(a, b rank) int { return compare(a.key, b.key) })
		for k, fan := range tb.fans {
			tb.bonus = append(tb.bonus, tb.bonus[k]+fan.key)
		}
	}
	tb.limited = t.maxCrew < t.needs || len(tb.fans) > 0
	size := 1 << t.needs
	if tb.limited {
		size *= t.needs + 1
	}
	if len(tb.states) < size {
		tb.states = make([]state, size)
	}
}

// partsOf lists every subset of a candidate's skills but the empty one, with its fees.
func (f *Finder) partsOf(c *Candidate) []part {
	parts := append(f.table.scratch[:0], part{}) //nolint:gocritic // reuses the memory
	for _, o := range f.task.offersOf(c) {
		bit := f.task.lowBit(o.Skill)
		for _, p := range parts {
			parts = append(parts, part{cost: p.cost + o.Fee, skills: p.skills | bit})
		}
	}
	f.table.scratch = parts
	f.Work += int64(len(parts))
	return parts[1:]
}

// rest is the relaxed cost of covering the open needs with at most room members.
func (f *Finder) rest(open uint16, room int) float64 { return math.Floor(f.solve(open, room)) }

func (f *Finder) solve(open uint16, room int) float64 {
	tb := &f.table
	switch {
	case open == 0:
		return tb.bonus[min(room, len(tb.fans))]
	case room == 0:
		return inf
	}
	s := f.state(open, room)
	if s.search == tb.search {
		return s.cost
	}
	best := state{cost: inf, search: tb.search}
	parts := tb.byLowest[bits.TrailingZeros16(open)]
	f.Work += int64(len(parts))
	for i := range parts {
		if p := &parts[i]; p.skills&^open == 0 {
			if cost := p.cost + memberCost + f.solve(f.task.without(open, p.skills), room-1); cost < best.cost {
				best.cost, best.first = cost, p.skills
			}
		}
	}
	*s = best
	return best.cost
}

func (f *Finder) state(open uint16, room int) *state {
	if t := f.task; f.table.limited {
		return &f.table.states[(t.maxCrew-room)<<t.needs|int(open)]
	}
	return &f.table.states[open]
}

// relaxedCrew reads the table's answer back, naming no worker twice.
func (f *Finder) relaxedCrew() Crew {
	t, tb := f.task, &f.table
	f.crew = f.crew[:0]
	join := func(candidate int32) {
		if c := t.Candidates[candidate]; !f.crew.Has(c.Worker) {
			f.crew = append(f.crew, c)
		}
	}
	room := t.maxCrew
	for open := t.all(); open != 0; room-- {
		p := tb.cheapest[f.state(open, room).first]
		join(p.candidate)
		open = t.without(open, p.skills)
	}
	for _, fan := range tb.fans[:min(room, len(tb.fans))] {
		join(fan.candidate)
	}
	return f.crew
}
