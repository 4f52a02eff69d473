package record

import (
	"maps"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/internal/terms"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// handover carries a market, as it was just before a span, into a replay that begins empty.
type handover struct {
	before *state.Market
	// busy has, for each worker with stops, the event that will bring it into the replay when they are done.
	busy map[string]schemas.Event
}

func newHandover(before *state.Market) *handover {
	return &handover{before: before, busy: map[string]schemas.Event{}}
}

// standing gives the idle workers, the pending tasks and the events stamped ahead.
func (h *handover) standing() (events []schemas.Event) {
	now := h.before.Now()
	for w := range h.before.Available() {
		free := terms.After(*w, model.Never)
		at := max(now, free.Since)
		if e := terms.OfWorker(w, free.PositionAt(at), at); at > now {
			h.busy[w.ID] = e
		} else {
			events = append(events, e)
		}
	}
	slices.SortFunc(events, byID)
	for _, t := range h.before.Problem().Tasks() {
		events = h.pass(events, terms.OfTask(t, now))
		for _, worker := range t.Declined {
			events = append(events, schemas.Event{Type: schemas.TaskDeclined, ID: t.ID, Time: now, DeclinedBy: worker})
		}
	}
	for _, e := range h.before.Ahead() {
		events = h.pass(events, e)
	}
	return events
}

// usable gives a round's events. It keeps most of those that the market ignored, which a replay that decides otherwise may not.
func (h *handover) usable(round *history.Round) (events []schemas.Event) {
	refused := map[state.Source]bool{}
	for i := range round.Open.Refused {
		r := &round.Open.Refused[i]
		refused[r.Source] = r.Code != state.CodeNoEffect
	}
	for i := range round.Arrivals {
		a := &round.Arrivals[i]
		_, ignored := slices.BinarySearch(round.Open.Ignored, a.Source)
		if stale := ignored && a.Time <= h.before.Now(); !stale && !refused[a.Source] {
			events = h.pass(events, a.Event)
		}
	}
	return events
}

// pass appends an event as the replay should see it, if at all.
func (h *handover) pass(events []schemas.Event, e schemas.Event) []schemas.Event {
	switch free, busy := h.busy[e.ID]; {
	case e.Task != nil:
		if _, status, _ := h.before.FindTask(e.ID); status == state.Cancelled || h.settled(e.ID) {
			return events
		}
		if slices.ContainsFunc(e.Task.DependsOn, h.settled) {
			e.Task = new(*e.Task)
			e.Task.DependsOn = slices.DeleteFunc(slices.Clone(e.Task.DependsOn), h.settled)
		}
	case !busy || e.Time > free.Time:
	case e.Type == schemas.WorkerLeft:
		delete(h.busy, e.ID)
	case e.Worker != nil: // a report on the way brings new terms, and does not set the worker free
		report := *e.Worker
		report.Place, free.Worker = free.Worker.Place, &report
		h.busy[e.ID] = free
		return events
	}
	return append(events, e)
}

func (h *handover) settled(task string) bool {
	_, status, _ := h.before.FindTask(task)
	return status == state.Assigned || status == state.Done
}

// freed gives the workers who were busy, but for those whose shifts end before their stops do.
func (h *handover) freed() []schemas.Event {
	return slices.DeleteFunc(slices.SortedFunc(maps.Values(h.busy), byID), func(e schemas.Event) bool {
		return min(e.Worker.LeavesAt.Or(model.Never), e.Worker.FinishBy.Or(model.Never)) < e.Time
	})
}

func byID(a, b schemas.Event) int { return strings.Compare(a.ID, b.ID) }
