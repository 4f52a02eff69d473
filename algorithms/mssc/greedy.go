package mssc

import (
	"cmp"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/queue"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// greedyRun is the state of Fig. 3. The figure scans every pair for every
// worker that it assigns. Here each task keeps its best pair in a queue, and
// scans again only when a worker that mattered to its last scan is taken or released.
type greedyRun struct {
	*graph
	ranking  *queue.Queue[*offer]
	stale    *queue.Queue[*entrant]
	watchers map[int32][]*entrant // by worker
}

// entrant is a task in T_p.
type entrant struct {
	*crew
	order   int    // by id
	watched []bool // by pair: it is among that worker's watchers
	next    bid    // its best pair
	queued  *offer // its one valid entry in the ranking
	stale   bool
	out     bool // complete or pruned
}

// offer ranks a task by the score increase of its best pair.
type offer struct {
	*entrant
	score model.Money
}

// greedy is Fig. 3, for tasks in order of id. It leaves every worker free, for the next subproblem.
func (g *graph) greedy(tasks []*task) *draft.Draft {
	run := greedyRun{
		graph:    g,
		ranking:  queue.New(func(a, b *offer) int { return cmp.Or(cmp.Compare(b.score, a.score), a.order-b.order) }),
		stale:    queue.New(func(a, b *entrant) int { return a.order - b.order }),
		watchers: map[int32][]*entrant{},
	}
	crews := make([]*crew, len(tasks))
	for i, t := range tasks {
		crews[i] = newCrew(t)
		run.touch(&entrant{crew: crews[i], order: i, watched: make([]bool, len(t.pairs))})
	}
	for run.refresh(); run.ranking.Len() > 0; run.refresh() { // line 3
		if o := run.ranking.Pop(); o == o.queued {
			o.queued = nil
			run.accept(o.entrant)
		}
	}
	for _, c := range crews {
		g.release(c)
	}
	return g.draftOf(crews...)
}

// refresh is lines 5 to 12, for the tasks whose last scan no longer holds.
func (run *greedyRun) refresh() {
	for run.stale.Len() > 0 {
		e := run.stale.Pop()
		e.stale = false
		candidates := run.candidates(e.crew, func(i int) { run.watch(e, i) })
		b, found := run.best(e.crew, candidates, func(a, b bid) int { return cmp.Compare(e.increase(a), e.increase(b)) })
		if !found {
			run.prune(e)
			continue
		}
		if e.next = b; e.queued == nil || e.queued.score != e.increase(b) {
			e.queued = &offer{e, e.increase(b)}
			run.ranking.Push(e.queued)
		}
	}
}

// accept is lines 15 and 16. The test of line 10 waits until here, when the task is about to take a worker.
func (run *greedyRun) accept(e *entrant) {
	if e.outOfReach(run.candidates(e.crew, nil)) {
		run.prune(e)
		return
	}
	run.join(e.crew, e.next)
	e.out = e.Complete()
	run.alert(e.next.worker) // the task itself is among the watchers
}

// prune is line 14. The members that the task had are free again.
func (run *greedyRun) prune(e *entrant) {
	e.out, e.queued = true, nil
	run.release(e.crew)
	for _, n := range e.numbers {
		run.alert(n)
	}
}

func (run *greedyRun) watch(e *entrant, index int) {
	if !e.watched[index] {
		n := e.task.pairs[index].worker
		e.watched[index], run.watchers[n] = true, append(run.watchers[n], e)
	}
}

func (run *greedyRun) alert(worker int32) {
	for _, e := range run.watchers[worker] {
		run.touch(e)
	}
}

func (run *greedyRun) touch(e *entrant) {
	if !e.stale && !e.out {
		e.stale = true
		run.stale.Push(e)
	}
}
