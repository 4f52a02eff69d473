package dasc

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/draft"
)

// The limits of the exact search. They count work and not time, so a round is refused on every machine or on none.
const (
	maxExactTasks = 64 // a set of tasks is one word
	maxExactSteps = 4_000_000
	draftSteps    = 16 // charged for each task of an assignment that is put to a draft
)

// taskSet has a bit for each task's index.
type taskSet uint64

func (s taskSet) len() int { return bits.OnesCount64(uint64(s)) }

// search is the paper's DFS: a level for each worker, and a branch for each task that it can do, or none.
type search struct {
	*graph
	levels   []*worker
	within   []taskSet // by level: the tasks that its worker, or a later one, can do
	required []taskSet // by task: its associative task set

	// visited is nil when chains must be timed, because it then matters who does which task.
	visited map[position]bool

	picks []*worker // by task
	best  *draft.Draft
	steps int
}

type position struct {
	level  int
	chosen taskSet
}

func (g *graph) exact() (*draft.Draft, error) {
	best := g.greedy()
	if best.Len() == min(len(g.tasks), len(g.workers)) {
		return best, nil
	}
	if len(g.tasks) > maxExactTasks {
		return nil, g.tooLarge(fmt.Sprintf("it searches at most %d tasks", maxExactTasks))
	}
	s := newSearch(g, best)
	if s.descend(0, 0, 0); s.steps > maxExactSteps {
		return nil, g.tooLarge(fmt.Sprintf("the search did not end within %d steps", maxExactSteps))
	}
	return s.best, nil
}

func (g *graph) tooLarge(why string) error {
	return fmt.Errorf("a round of %d tasks and %d workers is too large for dasc-exact: %s; use best or dasc-gg, or a smaller input",
		len(g.tasks), len(g.workers), why)
}

func newSearch(g *graph, best *draft.Draft) *search {
	s := &search{graph: g, levels: g.workersByID(), best: best, picks: make([]*worker, len(g.tasks)), required: make([]taskSet, len(g.tasks))}
	s.within = make([]taskSet, len(s.levels)+1)
	for level, w := range slices.Backward(s.levels) {
		s.within[level] = s.within[level+1]
		for _, t := range w.tasks {
			s.within[level] |= 1 << t.index
		}
	}
	for i, t := range g.tasks {
		s.required[i] = 1 << i
		for _, first := range t.prerequisites {
			s.required[i] |= s.required[first.index]
		}
	}
	if !g.timed() || g.tasks[len(g.tasks)-1].depth == 0 {
		s.visited = map[position]bool{}
	}
	return s
}

// descend tries every way on from a level. The tasks chosen so far count only if all those required get chosen.
func (s *search) descend(level int, chosen, required taskSet) {
	if s.steps++; s.steps > maxExactSteps || s.hopeless(level, chosen, required) || s.visited[position{level, chosen}] {
		return
	}
	if level == len(s.levels) {
		s.steps += draftSteps * chosen.len()
		if d := s.draftOf(s.picks); d.Len() > s.best.Len() {
			s.best = d
		}
		return
	}
	if s.visited != nil {
		s.visited[position{level, chosen}] = true
	}
	w := s.levels[level]
	for _, t := range w.tasks {
		if s.picks[t.index] == nil {
			s.picks[t.index] = w
			s.descend(level+1, chosen|1<<t.index, required|s.required[t.index])
			s.picks[t.index] = nil
		}
	}
	s.descend(level+1, chosen, required)
}

// hopeless reports whether the workers from a level on cannot do what is required, or cannot beat the best.
func (s *search) hopeless(level int, chosen, required taskSet) bool {
	workers, owed := len(s.levels)-level, required&^chosen
	if owed&^s.within[level] != 0 || owed.len() > workers {
		return true
	}
	possible, more := chosen|s.within[level], 0
	for rest := s.within[level] &^ chosen; rest != 0; rest &= rest - 1 {
		if s.required[bits.TrailingZeros64(uint64(rest))]&^possible == 0 {
			more++
		}
	}
	return chosen.len()+min(workers, more) <= s.best.Len()
}
