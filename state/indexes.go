package state

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// backlog is what an index has yet to take in. It catches up only when it is asked, so a position that is superseded
// before anyone looks is never indexed, and a reconciler with nothing to merge or explain indexes nothing.
type backlog[T any] struct {
	catchingUp sync.Mutex
	behind     atomic.Bool
	moved      []T
}

func (b *backlog[T]) add(value T) {
	if len(b.moved) == 0 {
		b.behind.Store(true)
	}
	b.moved = append(b.moved, value)
}

// catchUp passes the values to index, a few at a time. It may be called by many readers at once.
func (b *backlog[T]) catchUp(index func([]T)) {
	if !b.behind.Load() {
		return
	}
	b.catchingUp.Lock()
	defer b.catchingUp.Unlock()
	for some := range slices.Chunk(b.moved, prefetchBatch) {
		index(some)
	}
	b.moved = reuse(b.moved)
	b.behind.Store(false)
}

// taskIndex indexes the open tasks by place.
type taskIndex struct {
	backlog[*task]
	index spatial.Index[*task]
	open  int
}

// setOpen also follows any change to a task's place or skills.
func (s *taskIndex) setOpen(t *task, open bool) {
	switch {
	case open && !t.open:
		s.open++
	case t.open && !open:
		s.open--
	}
	if t.open = open; !t.moved && (open || t.entry.Indexed()) {
		t.moved = true
		s.add(t)
	}
}

func (s *taskIndex) current() *spatial.Index[*task] {
	s.catchUp(func(tasks []*task) {
		for _, t := range tasks {
			if t.moved = false; t.open {
				s.index.Put(&t.entry, t.At, 0, t.Mask)
			} else {
				s.index.Remove(&t.entry)
			}
		}
	})
	return &s.index
}

// workerIndex indexes the workers by place.
type workerIndex struct {
	backlog[*worker]
	open   spatial.Index[*worker]
	closed spatial.Index[*worker] // only if all is set
	all    bool
}

// note follows any change to a worker's place, terms or being open.
func (p *workerIndex) note(w *worker) {
	if !w.moved {
		w.moved = true
		p.add(w)
	}
}

func (p *workerIndex) current() *workerIndex {
	p.catchUp(func(workers []*worker) {
		prefetchEntries(workers)
		for _, w := range workers {
			p.place(w)
		}
	})
	return p
}

func (p *workerIndex) place(w *worker) {
	from := &p.closed
	if w.indexedOpen {
		from = &p.open
	}
	if w.indexedOpen != w.open || w.dismissed {
		from.Remove(&w.entry)
	}
	switch w.moved, w.indexedOpen = false, w.open; {
	case w.open:
		p.open.Put(&w.entry, w.Origin, w.RadiusKm, w.indexMask())
	case p.all && !w.dismissed:
		p.closed.Put(&w.entry, w.Origin, w.RadiusKm, model.AnyMask)
	}
}

// indexMask lets a worker with preferences be found for any task: it may add satisfaction with no skill.
func (w *worker) indexMask() model.Mask {
	if len(w.Preferences) > 0 {
		return model.AnyMask
	}
	return w.Mask
}

// trimBacklogs catches up an index when most of what waits for it has left the market, and only the backlog keeps it.
func (m *Market) trimBacklogs() {
	if len(m.workerIndex.moved) > 2*m.workers.len() {
		m.workerIndex.current()
	}
	if len(m.taskIndex.moved) > 2*m.tasks.len() {
		m.taskIndex.current()
	}
}
