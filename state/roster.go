package state

import (
	"iter"

	"github.com/muster-dispatch/muster/algorithms/model"
)

func (b *board) Roster() (int, iter.Seq[*model.Worker]) {
	return b.m.openWorkers.Len() + b.m.otherWorkers.Len(), func(yield func(*model.Worker) bool) {
		for w := range b.m.openWorkers.Within(everything) {
			if !yield(&w.Worker) {
				return
			}
		}
		b.m.otherWorkers.Within(everything)(func(w *worker) bool { return yield(&w.Worker) })
	}
}
