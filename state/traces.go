package state

import (
	"cmp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// maxTraces bounds each kind of trace. Past it the oldest are forgotten early.
const maxTraces = 1_000_000

// trace is what is remembered of a worker or task that is no longer held: enough
// to ignore a repeated event, and to know that a prerequisite was done.
type trace struct {
	since model.Time // the round that left it
	at    model.Time // the newest event's time; for a done task, its end
	held  bool       // false if only other events have named the id
	phase phase      // of a task

	// The whole market keeps these of a task, from rules 2 on, to tell a repeat from an event that is new.
	hasDetails bool
	sent       model.Time // of its latest task event
	digest     uint64     // likewise; 0 if it is not known
	declined   []string
}

// lastSent gives the time up to which a task event is a repeat or is superseded.
func (t *trace) lastSent() model.Time {
	switch {
	case t.hasDetails:
		return t.sent
	case t.held:
		return t.at
	default:
		return model.Always
	}
}

// traces is a set of traces that are forgotten in the order in which they were left.
type traces struct {
	kind  byte
	byID  map[string]trace
	queue []queued // may hold entries that have been replaced
}

type queued struct {
	id    string
	since model.Time
}

func (t *traces) put(id string, tr trace, j *journal) {
	if t.byID == nil {
		t.byID = map[string]trace{}
	}
	id = strings.Clone(id) // an id shares its bytes with the rest of its event's text
	if old, ok := t.byID[id]; ok {
		tr.since = old.since
	} else {
		t.queue = append(t.queue, queued{id, tr.since})
	}
	t.byID[id] = tr
	j.note(t.kind, id)
}

func (t *traces) remove(id string, j *journal) {
	if _, ok := t.byID[id]; ok {
		delete(t.byID, id)
		j.note(t.kind, id)
	}
}

// forget drops traces a whole round at a time, so that the order within a round never matters.
func (t *traces) forget(before model.Time, j *journal) {
	for len(t.queue) > 0 && (t.queue[0].since < before || len(t.byID) > maxTraces) {
		for since := t.queue[0].since; len(t.queue) > 0 && t.queue[0].since == since; t.queue = t.queue[1:] {
			if q := t.queue[0]; t.byID[q.id].since == since {
				t.remove(q.id, j)
			}
			t.queue[0] = queued{}
		}
	}
	if len(t.queue) > 2*len(t.byID)+1024 {
		t.requeue()
	}
}

func (t *traces) requeue() {
	t.queue = make([]queued, 0, len(t.byID))
	for id, tr := range t.byID {
		t.queue = append(t.queue, queued{id, tr.since})
	}
	slices.SortFunc(t.queue, func(a, b queued) int { return cmp.Compare(a.since, b.since) })
}
