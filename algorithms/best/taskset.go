package best

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// taskSet is a set that remembers the order in which it was filled. The zero taskSet is empty.
type taskSet struct {
	list []*model.Task
	has  map[*model.Task]bool
}

func newTaskSet(tasks []*model.Task) *taskSet {
	s := &taskSet{has: make(map[*model.Task]bool, len(tasks))}
	s.add(tasks...)
	return s
}

func (s *taskSet) add(tasks ...*model.Task) {
	for _, t := range tasks {
		if s.has == nil {
			s.has = map[*model.Task]bool{}
		}
		if !s.has[t] {
			s.has[t], s.list = true, append(s.list, t)
		}
	}
}

func (s *taskSet) byID() []*model.Task {
	return slices.SortedFunc(slices.Values(s.list), func(a, b *model.Task) int { return strings.Compare(a.ID, b.ID) })
}
