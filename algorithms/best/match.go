package best

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/best/internal/packing"
	"github.com/muster-dispatch/muster/algorithms/internal/locality"
	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// problem is a set of tasks with their candidates, in packing's terms.
type problem struct {
	entries  []entry
	listings []listing
	workers  []*model.Worker
	numbers  map[*model.Worker]int32 // where each is in workers
	*packing.Solver
}

// match gives tasks crews, one stop for each worker at most, and adds them to the draft.
// It gives their bound, and the tasks for which it may have missed a crew.
func (s *solver) match(tasks []*model.Task) (bound float64, unsure []*model.Task) {
	p := s.glance(tasks)
	s.refine(p)
	if s.reserves != nil && s.deadlines == nil {
		s.noteMargins(p)
	}
	s.commit(p)
	for i, e := range p.entries {
		switch l := &p.listings[i]; {
		case l.routes || slices.ContainsFunc(e.after, func(first int32) bool { return s.routed.has[p.entries[first].Task] }):
			// A dependent pins its prerequisite, so the search over routes must be free to move both.
			s.routed.add(e.Task)
		case s.draft.Has(e.Task):
		case l.cut() || len(e.after) > 0 || p.Doubtful(i):
			unsure = append(unsure, e.Task)
		}
	}
	return p.Bound(), unsure
}

// glance solves the tasks greedily, from a few candidates each.
func (s *solver) glance(tasks []*model.Task) *problem {
	p := &problem{entries: s.entries(locality.Tasks(tasks))}
	p.listings = make([]listing, len(p.entries))
	s.surveyWithin(surveyPerTask*len(p.entries) + surveyLeast)
	s.list(p, func(t *model.Task) reach {
		return reach{depth: max(firstDepth(t), s.share(p, roundDepth)), least: max(2+len(t.Needs), s.share(p, roundLeast))}
	})
	return p
}

// gap is the share of the ideal that the assignment does not earn.
func (p *problem) gap() float64 { return (p.Ideal() - p.Total()) / max(1, p.Ideal()) }

// list finds, on all cores, the candidates of each task that does not have them all yet, and packs the problem.
func (s *solver) list(p *problem, reachOf func(*model.Task) reach) {
	again := p.Solver != nil
	list := func(l *lister, i int, shared bool) {
		r := reachOf(p.entries[i].Task)
		r.shared, r.yields = shared, true
		p.listings[i] = l.list(p.entries[i].Opening, r).clone()
	}
	redo := make([]bool, len(p.entries))
	parallel.For(len(p.entries), 32, func(from, to int) {
		l := s.newLister()
		defer l.close()
		for i := from; i < to; i++ {
			if !again || p.listings[i].deepens() {
				list(l, i, true)
				redo[i] = p.listings[i].halted && !p.listings[i].yielded
			}
		}
	})
	l := s.newLister()
	defer l.close()
	for i := range redo {
		if redo[i] {
			list(l, i, false)
		}
	}
	s.pack(p)
}

// pack joins the listings into one problem, and solves it greedily.
func (s *solver) pack(p *problem) {
	tasks := make([]packing.Task, len(p.listings))
	listed := 0
	for i := range p.listings {
		listed += len(p.listings[i].workers)
	}
	_, open := s.round.Counts()
	p.numbers = make(map[*model.Worker]int32, min(listed, open))
	p.workers = p.workers[:0]
	for i := range p.listings {
		l := &p.listings[i]
		if l.halted {
			l.Candidates, l.workers = nil, nil
		}
		for k, w := range l.workers {
			number, known := p.numbers[w]
			if !known {
				number = int32(len(p.workers))
				p.numbers[w], p.workers = number, append(p.workers, w)
			}
			l.Candidates[k].Worker = number
		}
		tasks[i] = packing.Task{Task: l.Task, Floor: l.floor, After: p.entries[i].after}
	}
	p.Solver = packing.New(tasks, len(p.workers), s.round.Settings.Effort, s.round.Settings.Seed)
}
