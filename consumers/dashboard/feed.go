package dashboard

import (
	"cmp"
	"context"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/internal/published"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const (
	entriesPerKind = 30 // so that a flood of assignments does not wash out the rare revocation
	maxNamed       = 4  // of a crew

	recalledDecisions = 5000 // how far back the feed looks after a restart

	conflictKind = "conflict"
)

// entry is a decision or a settled conflict. Round and Seq order entries, and name them on every gateway alike.
type entry struct {
	Kind  string `json:"kind"`
	Round int64  `json:"round"`
	Seq   int    `json:"seq"`
	Time  int64  `json:"time"`

	Task    string   `json:"task"` // of a conflict, the one that fared better
	At      *point   `json:"at,omitempty"`
	Workers []string `json:"workers,omitempty"`
	Crew    int      `json:"crew,omitempty"`
	Utility float64  `json:"utility,omitempty"`
	Reason  string   `json:"reason,omitempty"`

	Loser       string `json:"loser,omitempty"`
	LoserAt     *point `json:"loserAt,omitempty"`
	WorkerAt    *point `json:"workerAt,omitempty"`
	Won         bool   `json:"won,omitempty"`         // Task got the worker; it may be that neither did
	Substituted bool   `json:"substituted,omitempty"` // Loser got another crew
	Shared      bool   `json:"shared,omitempty"`      // both got the worker
}

// feed is the latest entries of each kind.
type feed map[string][]entry

func (f feed) add(r *history.Round, m *state.Market) {
	var fresh []entry
	taken := map[schemas.DecisionType]int{}
	for i := range r.Close.Decisions {
		if d := &r.Close.Decisions[i]; d.Type != schemas.Planned && taken[d.Type] < entriesPerKind {
			taken[d.Type]++
			fresh = append(fresh, decisionEntry(d, i))
		}
	}
	for i, c := range r.Close.Conflicts[:min(len(r.Close.Conflicts), entriesPerKind)] {
		fresh = append(fresh, conflictEntry(c, len(r.Close.Decisions)+i, r.Close.Decisions, m.Problem()))
	}
	for _, e := range fresh {
		e.Round, e.Time = r.Open.Round, int64(r.Open.Time)
		f.keep(e)
	}
}

// keep files an entry in its order, unless the feed has it.
func (f feed) keep(e entry) {
	kept := f[e.Kind]
	if i, has := slices.BinarySearchFunc(kept, e, inOrder); !has {
		kept = slices.Insert(kept, i, e)
		f[e.Kind] = kept[max(0, len(kept)-entriesPerKind):]
	}
}

func inOrder(a, b entry) int { return cmp.Or(cmp.Compare(a.Round, b.Round), a.Seq-b.Seq) }

// recall gives the feed as far as the latest published decisions tell it, which is without
// conflicts. Beside an error, it gives what it had read.
func recall(ctx context.Context, m *pipeline.Market) (feed, error) {
	f := feed{}
	for d, err := range published.Latest(ctx, m, recalledDecisions) {
		if err != nil {
			return f, err
		}
		if d.Type != schemas.Planned {
			f.keep(decisionEntry(d, d.Seq))
		}
	}
	return f, nil
}

// entries lists them all, oldest first.
func (f feed) entries() []entry {
	all := []entry{}
	for _, kind := range f {
		all = append(all, kind...)
	}
	slices.SortFunc(all, inOrder)
	return all
}

func decisionEntry(d *schemas.Decision, seq int) entry {
	workers := slices.Clone(d.Workers)
	for i := range d.Crew {
		workers = append(workers, d.Crew[i].Worker)
	}
	return entry{
		Kind: string(d.Type), Round: d.Round, Seq: seq, Time: int64(d.Time), Task: d.Task, At: new(pointOf(d.Place)),
		Workers: workers[:min(len(workers), maxNamed)], Crew: len(workers), Utility: d.Utility.Float(), Reason: string(d.Reason),
	}
}

// conflictEntry tells the outcome from the round's decisions. A conflict names a winner
// even when that task gave the worker up as well.
func conflictEntry(c round.Conflict, seq int, decisions []schemas.Decision, market *model.Round) entry {
	outcome := func(task string) (assigned, gotWorker bool) {
		for i := range decisions {
			if d := &decisions[i]; d.Task == task && d.Type == schemas.Assigned {
				return true, slices.ContainsFunc(d.Crew, func(m schemas.Member) bool { return m.Worker == c.Worker })
			}
		}
		return false, false
	}
	if _, gotWorker := outcome(c.Loser); gotWorker && !c.Shared {
		c.Winner, c.Loser = c.Loser, c.Winner
	}
	_, won := outcome(c.Winner)
	served, shared := outcome(c.Loser)
	e := entry{
		Kind: conflictKind, Seq: seq, Task: c.Winner, At: placeOfTask(c.Winner, market), Workers: []string{c.Worker},
		Loser: c.Loser, LoserAt: placeOfTask(c.Loser, market), Won: won, Substituted: served && !shared, Shared: won && shared,
	}
	if w := market.Worker(c.Worker); w != nil {
		at, _ := whereabouts(w, market.Now)
		e.WorkerAt = new(pointOf(at.At.Place()))
	}
	return e
}

// placeOfTask gives nil for a task that has just ended.
func placeOfTask(id string, board model.Board) *point {
	t := board.Pending(id)
	if t == nil {
		t, _, _ = board.Assigned(id)
	}
	if t == nil {
		return nil
	}
	return new(pointOf(t.Place))
}
