package totp

import (
	"math"
	"strconv"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// plans is the paper's P_w, which hold stops for crews that are not yet whole.
// A draft admits no such crew, so this one is kept over a board on which each
// member's stop is a task of its own, with no skills and a fixed start.
type plans struct {
	*draft.Draft
	stops stopBoard
}

type stopBoard struct {
	model.Board
	byID map[string]*model.Task
}

func (b stopBoard) Pending(id string) *model.Task { return b.byID[id] }

func newPlans(r *model.Round) plans {
	stops := stopBoard{r.Board, map[string]*model.Task{}}
	round := *r
	round.Board = stops
	return plans{draft.New(&round), stops}
}

// add puts a task into one worker's plan, at a start that one of its slots allows.
func (p plans) add(w *model.Worker, t *model.Task, start model.Time) bool {
	// No id of a real task has a byte that is not UTF-8.
	id := "\xff" + strconv.Itoa(len(p.stops.byID))
	stop := &model.Task{
		ID: id, At: t.At, Budget: math.MaxInt64, ExpiresAt: t.ExpiresAt,
		StartAfter: start, StartBy: start, DurationMs: t.DurationMs, MaxCrew: 1,
	}
	p.stops.byID[id] = stop
	return p.Assign(stop, []model.Member{{Worker: w}})
}
