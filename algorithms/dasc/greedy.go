package dasc

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/queue"
)

// greedyRun is the state of Algorithm 1.
type greedyRun struct {
	*graph
	draft    *draft.Draft
	assigned []bool // by task
	busy     map[*worker]bool

	marks []int // by task: the last walk that met it
	walks int
}

// ranked is a task with the size that its associative task set had when last counted.
type ranked struct {
	*task
	size int
}

// greedy is Algorithm 1. The listing matches every set in every iteration. But
// sets only shrink, and one that the free workers cannot do never becomes one
// that they can; so it is enough to match each set once, when it is the largest.
func (g *graph) greedy() *draft.Draft {
	run := greedyRun{
		graph: g, draft: draft.New(g.round), busy: map[*worker]bool{},
		assigned: make([]bool, len(g.tasks)), marks: make([]int, len(g.tasks)),
	}
	// A set refused for its timing may yet fit, once its first tasks have workers and their ends are known.
	for tasks := g.tasks; len(tasks) > 0; {
		before := run.draft.Len()
		if tasks = run.largestFirst(tasks); run.draft.Len() == before {
			break
		}
	}
	return run.draft
}

// largestFirst is the loop of Algorithm 1. It gives back the tasks whose sets had workers but could not be timed.
func (run *greedyRun) largestFirst(tasks []*task) (mistimed []*task) {
	sets := queue.New(func(a, b ranked) int { return cmp.Or(b.size-a.size, byID(a.task, b.task)) })
	for _, t := range tasks {
		sets.Push(ranked{t, len(run.associativeSet(t))}) // line 1
	}
	for sets.Len() > 0 {
		largest := sets.Pop()
		set := run.associativeSet(largest.task)
		switch {
		case len(set) == 0:
		case len(set) < largest.size:
			sets.Push(ranked{largest.task, len(set)}) // line 11
		case len(set) <= len(run.workers)-len(run.busy):
			slices.SortFunc(set, func(a, b *task) int { return a.index - b.index })
			if workers := run.match(set); workers != nil && !run.accept(set, workers) { // lines 5 to 10
				mistimed = append(mistimed, largest.task)
			}
		}
	}
	return mistimed
}

// associativeSet is a task with all that it depends on, directly or not, less what is assigned (Section III-A).
func (run *greedyRun) associativeSet(t *task) []*task {
	if run.assigned[t.index] {
		return nil
	}
	run.walks++
	set := []*task{t}
	for i := 0; i < len(set); i++ {
		for _, first := range set[i].prerequisites {
			if !run.assigned[first.index] && run.marks[first.index] != run.walks {
				run.marks[first.index], set = run.walks, append(set, first)
			}
		}
	}
	return set
}

// match finds a free worker for each task of a set, or gives nil. It is the
// Hungarian algorithm for pairs of equal weight: one augmenting path for each task.
func (run *greedyRun) match(set []*task) []*worker {
	workers, holder, tried := make([]*worker, len(set)), map[*worker]int{}, make([]int, len(set))
	var augment func(i, path int) bool
	augment = func(i, path int) bool {
		tried[i] = path
		earliest := run.draft.Open(set[i].Task).Earliest
		for _, displace := range [2]bool{false, true} {
			for _, p := range set[i].pairs {
				if p.slot.Latest < earliest || run.busy[p.worker] {
					continue
				}
				if other, held := holder[p.worker]; !held || displace && tried[other] != path && augment(other, path) {
					workers[i], holder[p.worker] = p.worker, i
					return true
				}
			}
		}
		return false
	}
	for i := range set {
		if !augment(i, i+1) {
			return nil
		}
	}
	return workers
}

// accept assigns a whole set, or none of it.
func (run *greedyRun) accept(set []*task, workers []*worker) bool {
	for i, t := range set {
		if !assign(run.draft, t, workers[i]) {
			for _, done := range set[:i] {
				run.draft.Unassign(done.Task)
			}
			return false
		}
	}
	for i, t := range set {
		run.assigned[t.index], run.busy[workers[i]] = true, true
	}
	return true
}
