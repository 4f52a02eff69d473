package packing

import "slices"

// seatSet is the move over whole sets of prerequisites: it seats every
// unassigned task that a task waits for, directly or not, and then the task.
// It stops at the first that finds no crew, and leaves the caller to undo the rest.
func (s *Solver) seatSet(i int32, seat func(int32) bool) bool {
	for _, k := range s.missing(i) {
		if !seat(k) {
			return false
		}
	}
	return true
}

// missing lists those of a task and its prerequisites that have no crew, prerequisites first.
// The list is good until the next call.
func (s *Solver) missing(i int32) []int32 {
	set := s.search.set[:0]
	if s.has(i) {
		return set
	}
	set = append(set, i)
	if len(s.tasks[i].After) > 0 {
		seen := &s.search.inSet
		seen.reset(len(s.tasks))
		for n := 0; n < len(set); n++ {
			after := s.tasks[set[n]].After
			s.finder.Work += int64(len(after))
			for _, first := range after {
				if !s.has(first) && seen.add(first) {
					set = append(set, first)
				}
			}
		}
		slices.Sort(set)
	}
	s.search.set = set
	return set
}

// dropOrphans releases every task that waits, directly or not, for one that a move has left without a crew.
func (s *Solver) dropOrphans() {
	for n := 0; s.tied && n < len(s.journal); n++ {
		if i := s.journal[n].task; !s.has(i) {
			s.finder.Work += int64(len(s.dependents[i]))
			for _, k := range s.dependents[i] {
				if s.has(k) {
					s.release(k)
				}
			}
		}
	}
}

// stake is what is lost with a task's crew: its own utility, and that of the tasks directly behind it.
func (s *Solver) stake(i int32) float64 {
	stake := s.utility[i]
	for _, k := range s.dependentsOf(i) {
		stake += max(0, s.utility[k])
	}
	s.finder.Work += int64(len(s.dependentsOf(i)))
	return stake
}

// marks is a set of small numbers that empties in constant time.
type marks struct {
	stamps []uint32
	now    uint32
}

func (m *marks) reset(n int) {
	if m.now++; len(m.stamps) < n || m.now == 0 {
		m.stamps, m.now = make([]uint32, n), 1
	}
}

func (m *marks) has(i int32) bool { return m.stamps[i] == m.now }

// add reports whether i is new to the set.
func (m *marks) add(i int32) bool {
	fresh := !m.has(i)
	m.stamps[i] = m.now
	return fresh
}
