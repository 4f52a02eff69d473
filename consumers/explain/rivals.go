package explain

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	maxRivalWorkers    = 100_000
	maxRivalsPerWorker = 3
)

// rivals lists, by worker, the first tasks that the workers in a task's reach held while it was pending.
// The market itself forgets a stop once it is done.
type rivals map[string][]string

// note takes in a round's assignments or, the first time, all that the workers hold.
func (r rivals) note(board *model.Round, t *model.Task, decisions []schemas.Decision) rivals {
	if r == nil {
		r = rivals{}
		for w := range board.WorkersSeen(t) {
			r.add(w)
		}
		return r
	}
	for i := range decisions {
		for _, member := range decisions[i].Crew {
			if w := board.Worker(member.Worker); w != nil && w.Reaches(t) {
				r.add(w)
			}
		}
	}
	return r
}

func (r rivals) add(w *model.Worker) {
	for _, stop := range w.Stops {
		held, known := r[w.ID]
		if (known || len(r) < maxRivalWorkers) && len(held) < maxRivalsPerWorker && !slices.Contains(held, stop.ID) {
			r[w.ID] = append(held, stop.ID)
		}
	}
}
