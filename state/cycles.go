package state

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Cycles lists the sets of pending tasks that wait for each other, each by id. A
// new cycle has a fresh task in it, so call it between Begin and Assign, and expire what it gives.
func (m *Market) Cycles() [][]*model.Task {
	s := cycleSearch{market: m}
	for _, t := range m.freshTasks {
		if len(t.DependsOn) > 0 && len(m.dependents[t.ID]) > 0 && m.pending(t.ID) == t && s.order[t] == 0 {
			s.visit(t)
		}
	}
	return s.cycles
}

// cycleSearch is Tarjan's search for strongly connected components.
type cycleSearch struct {
	market *Market
	order  map[*task]int // from 1; closed once the task's component is found
	stack  []*task
	cycles [][]*model.Task
}

const closed = 1 << 62

func (s *cycleSearch) visit(t *task) (low int) {
	if s.order == nil {
		s.order = map[*task]int{}
	}
	low = len(s.order) + 1
	s.order[t] = low
	base := len(s.stack)
	s.stack = append(s.stack, t)
	for _, id := range t.DependsOn {
		if first := s.market.pending(id); first != nil {
			reached := s.order[first]
			if reached == 0 {
				reached = s.visit(first)
			}
			low = min(low, reached)
		}
	}
	if low < s.order[t] {
		return low
	}
	var component []*model.Task
	for _, member := range s.stack[base:] {
		s.order[member], component = closed, append(component, &member.Task)
	}
	s.stack = s.stack[:base]
	if len(component) > 1 {
		slices.SortFunc(component, byTaskID)
		s.cycles = append(s.cycles, component)
	}
	return closed
}
