package explain

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/internal/published"
	"github.com/muster-dispatch/muster/consumers/internal/terms"
	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// lookBackTimeout bounds the search for a decision that the view has not heard.
const lookBackTimeout = 3 * time.Second

// Directory answers the gateway's questions about tasks and workers. It is safe for concurrent use.
type Directory struct {
	market *pipeline.Market
	view   *view.View
	recent recent // under the view's lock
}

// NewDirectory gives the directory of a market, given a view of it.
func NewDirectory(m *pipeline.Market, v *view.View) *Directory {
	d := &Directory{market: m, view: v}
	v.Overhear(func(r *history.Round, _ *state.Market) { d.recent.add(r) })
	return d
}

// now is later than the last round in a live market, which holds no round while there is nothing to decide.
func (d *Directory) now(m *state.Market) model.Time {
	if d.market.Layout.Replay {
		return m.Now()
	}
	return max(m.Now(), schemas.TimeOf(d.market.Clock.Now()))
}

// Task gives a *Task.
func (d *Directory) Task(ctx context.Context, id string) (value any, found bool, err error) {
	var answer *Task
	var expiredAt model.Time
	err = d.view.Read(ctx, func(m *state.Market) {
		answer = d.task(m, id)
		_, _, expiredAt = m.FindTask(id)
	})
	if err != nil || answer == nil || answer.Status != state.Expired || answer.Reason != "" {
		return answer, answer != nil, err
	}
	// It expired before the view began. Without the decision, the answer is still true.
	ctx, cancel := context.WithTimeout(ctx, lookBackTimeout)
	defer cancel()
	if expiry, _ := published.Expiry(ctx, d.market, id, expiredAt); expiry != nil {
		answer.Reason, answer.Story = expiry.Reason, decisionSentences(expiry)
	}
	return answer, true, nil
}

func (d *Directory) task(m *state.Market, id string) *Task {
	t, status, at := m.FindTask(id)
	if status == "" {
		return nil
	}
	if status == state.Assigned && at <= d.now(m) {
		status = state.Done
	}
	a := &Task{ID: id, Status: status}
	if t != nil {
		a.describe(t)
		a.Story = append(a.Story, termsSentence(t))
	}
	var decided past
	if d.recent.round == m.Round() { // else the view has begun anew, from a later checkpoint
		decided = d.recent.of(id)
	}
	a.Story = append(a.Story, decided.story...)
	switch {
	case status == state.Pending:
		var present []string
		a.Reason, present = waiting(m, t, nil)
		a.Story = append(a.Story, present...)
	case status == state.Assigned:
		a.Story = append(a.Story, fmt.Sprintf("It is in the plan of %s, from %s to %s.", list(t.Crew), clock(t.Start), clock(t.End)))
	case status == state.Expired && len(decided.story) > 0:
		a.Reason = decided.reason
	case status == state.Expired:
		a.Story = append(a.Story, fmt.Sprintf("It %s; muster explain tells why.", standing(status, at)))
	default:
		a.Story = append(a.Story, fmt.Sprintf("It %s.", standing(status, at)))
	}
	if status == state.Done {
		a.End = at.String()
	}
	return a
}

// worker is the JSON of GET /v1/workers/{id}.
type worker struct {
	ID       string          `json:"id"`
	Status   string          `json:"status"`
	Position place           `json:"position,omitempty"`
	Terms    json.RawMessage `json:"terms,omitempty"`
	Stops    []stop          `json:"stops"`
}

type stop struct {
	Task     string   `json:"task"`
	Start    string   `json:"start"`
	End      string   `json:"end"`
	Position place    `json:"position"`
	Crew     []string `json:"crew"`
}

type place map[string]float64

func placeOf(p schemas.Place) place {
	if p.Space == schemas.Earth {
		return place{"lat": p.Y, "lon": p.X}
	}
	return place{"x": p.X, "y": p.Y}
}

// Worker gives a worker's status, position, terms and stops.
func (d *Directory) Worker(ctx context.Context, id string) (value any, found bool, err error) {
	var answer *worker
	err = d.view.Read(ctx, func(m *state.Market) { answer = workerAt(m, id, d.now(m)) })
	return answer, answer != nil, err
}

func workerAt(m *state.Market, id string, now model.Time) *worker {
	w, left := m.FindWorker(id)
	a := &worker{ID: id, Status: "left", Stops: []stop{}}
	if w == nil {
		if left {
			return a
		}
		return nil
	}
	reported := terms.OfWorker(w, model.Position{At: w.Origin, TravelKm: w.TravelKm}, w.Reported)
	w = terms.After(*w, now)
	position := w.PositionAt(now)
	a.Position, a.Terms = placeOf(terms.Place(position.At)), reported.AppendJSON(nil)
	for _, t := range w.Stops {
		a.Stops = append(a.Stops, stop{t.ID, t.Start.String(), t.End.String(), placeOf(t.Place), slices.Clone(t.Crew)})
	}
	switch {
	case position.Working:
		a.Status = "working"
	case len(w.Stops) > 0:
		a.Status = "assigned"
	case !left && now <= w.LeavesAt:
		a.Status = "idle"
	}
	return a
}
