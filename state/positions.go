package state

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/spatial"
)

// positions indexes the workers by place. It catches up only when it is asked, so a position that is
// superseded before anyone looks is never indexed, and a reconciler with nothing to merge or explain indexes none.
type positions struct {
	open   spatial.Index[*worker]
	closed spatial.Index[*worker] // only if all is set
	all    bool

	catchingUp sync.Mutex
	behind     atomic.Bool
	moved      []*worker
}

// note follows any change to a worker's place, terms or being open.
func (p *positions) note(w *worker) {
	if !w.moved {
		if len(p.moved) == 0 {
			p.behind.Store(true)
		}
		w.moved, p.moved = true, append(p.moved, w)
	}
}

// current may be called by many readers at once.
func (p *positions) current() *positions {
	if p.behind.Load() {
		p.catchUp()
	}
	return p
}

func (p *positions) catchUp() {
	p.catchingUp.Lock()
	defer p.catchingUp.Unlock()
	for some := range slices.Chunk(p.moved, lookahead) {
		scoutEntries(some)
		for _, w := range some {
			p.place(w)
		}
	}
	p.moved = reuse(p.moved)
	p.behind.Store(false)
}

func (p *positions) place(w *worker) {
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
