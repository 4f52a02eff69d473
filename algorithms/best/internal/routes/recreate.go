package routes

import (
	"slices"
)

// A step tries up to wantedTurns jobs that had no place, drawn from wantedPerRoute for each of the first wantedRoutes routes that it ruined.
const wantedTurns, wantedPerRoute, wantedRoutes = 32, 256, 4

// turn is a job waiting to be inserted.
type turn struct {
	job    int32
	lifted bool
	key    float64
}

// recreate inserts what was lifted, and some of the jobs without a place that the ruined routes could serve.
func (s *search) recreate(seed int32) {
	s.turns = s.turns[:0]
	s.queued.clear()
	for _, id := range s.lifted {
		s.enqueue(id, true)
	}
	s.enqueue(seed, true)
	s.enqueueWanted()
	s.order(seed)
	blinkOneIn := [...]int{64, 64, 64, 4}[s.random.below(4)]
	for i := 0; i < len(s.turns) && !s.broken; i++ {
		t := s.turns[i]
		if s.bookings[t.job].placed() {
			continue
		}
		j := &s.jobs[t.job]
		how := insertion{blinkOneIn: blinkOneIn, touched: !t.lifted}
		if !s.insert(t.job, how) {
			s.broken = j.old()
			continue
		}
		for _, next := range j.dependents {
			if s.movable(next) {
				s.turns = append(s.turns, turn{job: next, lifted: true})
			}
		}
	}
}

func (s *search) enqueue(id int32, lifted bool) {
	if !s.queued.has[id] && s.lane.hasJob(id) && !s.bookings[id].placed() {
		s.queued.add(id)
		s.turns = append(s.turns, turn{job: id, lifted: lifted})
	}
}

// enqueueWanted adds a random sample of the jobs without a place of which a ruined route is a candidate. A crew costs more to find, so counts for more.
func (s *search) enqueueWanted() {
	first := len(s.turns)
	for _, w := range s.touched.workers.list[:min(len(s.touched.workers.list), wantedRoutes)] {
		wanted := s.workers[w].wanted
		if extra := len(wanted) - wantedPerRoute; extra > 0 {
			wanted = wanted[s.random.below(extra+1):][:wantedPerRoute]
		}
		for _, id := range wanted {
			s.enqueue(id, false)
		}
		s.work += len(wanted) / 4
	}
	end := first
	for room := wantedTurns; room > 0 && end < len(s.turns); end++ {
		k := end + s.random.below(len(s.turns)-end)
		s.turns[end], s.turns[k] = s.turns[k], s.turns[end]
		if j := &s.jobs[s.turns[end].job]; j.solo() {
			room--
		} else {
			room -= 4 * max(1, len(j.Needs))
		}
	}
	s.turns = s.turns[:end]
}

// order sorts the turns by one of several keys, drawn at random. Old stops must all find a place, so they
// mostly go first; when they do not, a new stop can make them find another order.
func (s *search) order(seed int32) {
	kind, oldFirst, seedFirst := s.random.below(8), s.random.below(4) > 0, s.random.below(2) == 0
	for i := range s.turns {
		t := &s.turns[i]
		j := &s.jobs[t.job]
		switch noise := 1 + s.random.unit(); {
		case j.old() && oldFirst:
			t.key = -1e300 * noise
		case t.job == seed && seedFirst:
			t.key = -1e299
		case kind < 2: // at random
			t.key = noise
		case kind < 5: // the richest first
			t.key = -j.hope * noise
		case kind < 7: // the richest for their distance from the seed
			t.key = -j.hope * noise / (1e-3 + j.At.Km(s.jobs[seed].At))
		default: // the narrowest window first
			t.key = float64(j.latest-j.earliest) * noise
		}
	}
	slices.SortFunc(s.turns, func(a, b turn) int {
		switch {
		case a.key < b.key:
			return -1
		case a.key > b.key:
			return 1
		}
		return 0
	})
	s.work += 6 * len(s.turns)
}
