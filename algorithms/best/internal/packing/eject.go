package packing

import "github.com/muster-dispatch/muster/algorithms/internal/crews"

// longestChain is how many robbed tasks may rob in their turn.
const longestChain = 6

// eject is the ejection chain. A task takes the crew that is cheapest at the
// asking prices, whoever holds its members. Each task that it robs gives up the
// rest of its crew and chooses in the same way, but may not take back what the
// chain has taken. The last links choose among the free workers only.
func (s *Solver) eject(i int32) bool {
	s.search.queue = s.search.queue[:0]
	if s.has(i) {
		if !s.changeCrew(i) {
			return false
		}
	} else if !s.seatSet(i, func(k int32) bool { return s.rob(k, inf) }) {
		return false
	}
	for n := 0; n < len(s.search.queue); n++ { //nolint:intrange // the list grows meanwhile
		k := s.search.queue[n]
		if n >= longestChain || !s.rob(k, s.limit(k)+s.slack()) {
			if s.seatFree(k, s.shortlisted) {
				s.lockCrew(s.crews[k])
			}
		}
	}
	return true
}

// changeCrew makes an assigned task choose again without one of its members.
func (s *Solver) changeCrew(i int32) bool {
	barred := s.crews[i][s.rng.IntN(len(s.crews[i]))].Worker
	s.dismiss(i)
	s.search.asked[barred] = inf
	ok := s.rob(i, inf)
	s.ask(barred)
	return ok
}

// rob gives a task its cheapest crew at the asking prices, and queues the tasks that lose a member to it.
func (s *Solver) rob(i int32, limit float64) bool {
	t := s.shortlisted(i)
	crew := s.finder.Cheapest(t, s.search.asked, limit).Crew
	if crew == nil {
		return false
	}
	for k := range crew {
		if victim := s.holder[crew[k].Worker]; victim != nobody {
			s.dismiss(victim)
			s.search.queue = append(s.search.queue, victim)
		}
	}
	s.set(i, crew, t.Budget-s.finder.Cost(t, crew))
	s.lockCrew(crew)
	return true
}

// dismiss releases a task's crew, and asks for its members as for free workers.
func (s *Solver) dismiss(i int32) {
	from := len(s.saved)
	s.release(i)
	for k := range s.saved[from:] {
		s.ask(s.saved[from+k].Worker)
	}
}

func (s *Solver) lockCrew(crew crews.Crew) {
	for k := range crew {
		s.lock(crew[k].Worker)
	}
}
