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
	ranking  *queue.Queue[offer]
	stale    *queue.Queue[*entrant]
	watchers map[int32][]*entrant // by worker
}

// entrant is a task in T_p.
type entrant struct {
	*crew
	order   int    // by id
	watched []bool // by pair: it is among that worker's watchers
	scans   int
	stale   bool
	out     bool // complete or pruned
}

// offer is a task's best pair at one scan.
type offer struct {
	*entrant
	bid      bid
	increase model.Money
	scan     int
}

// greedy is Fig. 3, for tasks in order of id. It leaves every worker free, for the next subproblem.
func (g *graph) greedy(tasks []*task) *draft.Draft {
	run := greedyRun{
		graph:    g,
		ranking:  queue.New(func(a, b offer) int { return cmp.Or(cmp.Compare(b.increase, a.increase), a.order-b.order) }),
		stale:    queue.New(func(a, b *entrant) int { return a.order - b.order }),
		watchers: map[int32][]*entrant{},
	}
	crews := make([]*crew, len(tasks))
	for i, t := range tasks {
		crews[i] = newCrew(t)
		run.touch(&entrant{crew: crews[i], order: i, watched: make([]bool, len(t.pairs))})
	}
	for run.refresh(); run.ranking.Len() > 0; run.refresh() { // line 3
		if o := run.ranking.Pop(); o.scan == o.scans {
			run.accept(o)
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
		e.stale, e.scans = false, e.scans+1
		candidates := run.candidates(e.crew, func(i int) { run.watch(e, i) })
		if b, found := run.best(e.crew, candidates, func(a, b bid) int { return cmp.Compare(e.increase(a), e.increase(b)) }); found {
			run.ranking.Push(offer{e, b, e.increase(b), e.scans})
		} else {
			run.prune(e)
		}
	}
}

// accept is lines 15 and 16. The test of line 10 waits until here, when the task is about to take a worker.
func (run *greedyRun) accept(o offer) {
	if o.outOfReach(run.candidates(o.crew, nil)) {
		run.prune(o.entrant)
		return
	}
	run.join(o.crew, o.bid)
	o.out = o.Complete()
	run.alert(o.bid.worker) // the task itself is among the watchers
}

// prune is line 14. The members that the task had are free again.
func (run *greedyRun) prune(e *entrant) {
	e.out = true
	run.release(e.crew)
	for _, n := range e.crew.numbers {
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
