package dashboard

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const (
	entriesPerKind = 30 // so that a flood of assignments does not wash out the rare revocation
	maxNamed       = 4  // of a crew

	conflictKind = "conflict"
)

// entry is a decision or a settled conflict. Round and Seq order entries, and name them on every gateway alike.
type entry struct {
	Kind  string `json:"kind"`
	Round int64  `json:"round"`
	Seq   int    `json:"seq"`
	Time  int64  `json:"time"`

	Task    string   `json:"task"` // of a conflict, the winner
	At      *point   `json:"at,omitempty"`
	Workers []string `json:"workers,omitempty"`
	Crew    int      `json:"crew,omitempty"`
	Utility float64  `json:"utility,omitempty"`
	Reason  string   `json:"reason,omitempty"`

	Loser       string `json:"loser,omitempty"`
	LoserAt     *point `json:"loserAt,omitempty"`
	WorkerAt    *point `json:"workerAt,omitempty"`
	Substituted bool   `json:"substituted,omitempty"`
	Shared      bool   `json:"shared,omitempty"`
}

// feed is the latest entries of each kind.
type feed map[string][]entry

func (f *feed) add(r *history.Round, m *state.Market) {
	var fresh []entry
	taken := map[schemas.DecisionType]int{}
	for i := range r.Close.Decisions {
		if d := &r.Close.Decisions[i]; d.Type != schemas.Planned && taken[d.Type] < entriesPerKind {
			taken[d.Type]++
			fresh = append(fresh, decisionEntry(d, i))
		}
	}
	for i, c := range r.Close.Conflicts[:min(len(r.Close.Conflicts), entriesPerKind)] {
		fresh = append(fresh, conflictEntry(c, len(r.Close.Decisions)+i, m.Problem()))
	}
	if *f == nil {
		*f = feed{}
	}
	for _, e := range fresh {
		e.Round, e.Time = r.Open.Round, int64(r.Open.Time)
		kept := (*f)[e.Kind]
		kept = append(kept, e)
		(*f)[e.Kind] = kept[max(0, len(kept)-entriesPerKind):]
	}
}

// entries lists them all, oldest first.
func (f *feed) entries() []entry {
	all := []entry{}
	for _, kind := range *f {
		all = append(all, kind...)
	}
	slices.SortFunc(all, func(a, b entry) int { return cmp.Or(cmp.Compare(a.Round, b.Round), a.Seq-b.Seq) })
	return all
}

func decisionEntry(d *schemas.Decision, seq int) entry {
	workers := slices.Clone(d.Workers)
	for i := range d.Crew {
		workers = append(workers, d.Crew[i].Worker)
	}
	return entry{
		Kind: string(d.Type), Seq: seq, Task: d.Task, At: new(pointOf(d.Place)),
		Workers: workers[:min(len(workers), maxNamed)], Crew: len(workers), Utility: d.Utility.Float(), Reason: string(d.Reason),
	}
}

func conflictEntry(c round.Conflict, seq int, market *model.Round) entry {
	e := entry{
		Kind: conflictKind, Seq: seq, Task: c.Winner, At: placeOfTask(c.Winner, market), Workers: []string{c.Worker},
		Loser: c.Loser, LoserAt: placeOfTask(c.Loser, market), Substituted: c.Substituted, Shared: c.Shared,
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
