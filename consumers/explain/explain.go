// Package explain tells what became of a task, and why, in plain words.
//
// FromRecord and FromEvents follow a market round by round and give the whole story; their memory
// is that of the market's live state. A Directory answers at once from a view of a live market,
// with less of the past. A story quotes users' ids and skills as they are: escape it for wherever it is shown.
package explain

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/internal/terms"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Unknown is the status of a task that events have named, but that never entered the market.
const Unknown state.TaskStatus = "unknown"

// Task is a task's state and story. Its JSON is that of GET /v1/tasks/{id}.
type Task struct {
	ID     string           `json:"id"`
	Status state.TaskStatus `json:"status"`
	Reason schemas.Reason   `json:"reason,omitempty"` // why it expired, or why it has no crew so far
	Terms  json.RawMessage  `json:"terms,omitempty"`  // its latest task event, with the defaults filled in
	Crew   []string         `json:"crew,omitempty"`
	Start  string           `json:"start,omitempty"`
	End    string           `json:"end,omitempty"`
	Story  []string         `json:"story"` // sentences, whose wording may change
}

func (a *Task) describe(t *model.Task) {
	e := terms.OfTask(t, t.Arrived)
	a.Terms, a.Crew, a.Start, a.End = e.AppendJSON(nil), slices.Clone(t.Crew), "", ""
	if len(t.Crew) > 0 {
		a.Start, a.End = t.Start.String(), t.End.String()
	}
}

// FromRecord tells a task's story over a record's span, or gives nil if nothing there names the task.
// It calls progress, if not nil, after each round.
func FromRecord(ctx context.Context, r *record.Record, id string, progress func()) (*Task, error) {
	whole, err := r.Load(ctx)
	if err != nil {
		return nil, err
	}
	n := newNarrator(id, whole)
	for {
		logged, err := r.Next(ctx)
		switch {
		case err != nil:
			return nil, err
		case logged == nil:
			return n.conclude(), nil
		case !r.Span.Has(logged.Open.Time):
			err = logged.Apply(whole)
		default:
			if err = n.round(logged.Open.Time, &logged.Open.Settings, logged.Arrivals, &logged.Close.Outcome); err != nil {
				err = fmt.Errorf("round %d: %w", logged.Open.Round, err)
			}
		}
		if err != nil {
			return nil, err
		}
		if progress != nil {
			progress()
		}
	}
}

// FromEvents is FromRecord for the market that replay.Run would make of some events.
func FromEvents(ctx context.Context, events iter.Seq2[schemas.Event, error], o replay.Options, id string) (*Task, error) {
	// The narrator must look at the market in the middle of a round's close, so it keeps a copy of its own.
	n := newNarrator(id, state.New(o.Grid(), state.Whole))
	var read []state.Arrival
	var fault error
	o.Closed = func(result *round.Result, board *model.Round) {
		due := len(read)
		if due > 0 && read[due-1].Time > board.Now { // the replay reads one event ahead
			due--
		}
		if fault == nil {
			fault = n.round(board.Now, board.Settings, read[:due:due], &result.Outcome)
		}
		read = slices.Delete(read, 0, due)
	}
	copied := func(yield func(schemas.Event, error) bool) {
		var source state.Source
		var avro []byte
		for e, err := range events {
			if err == nil {
				avro = e.AppendAvro(avro[:0])
				read, source = append(read, state.Arrival{Event: e, Source: source, Digest: state.Digest(avro)}), source+1
			}
			if !yield(e, err) {
				return
			}
		}
	}
	if _, err := replay.Run(ctx, copied, o, func(*schemas.Decision) error { return fault }); err != nil {
		return nil, err
	}
	return n.conclude(), fault
}
