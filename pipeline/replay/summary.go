package replay

import (
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Summary is what a run came to. An assignment that was revoked counts for nothing.
type Summary struct {
	Events    int `json:"events"`
	Tasks     int `json:"tasks"`   // a task opened anew after it expired counts once
	Workers   int `json:"workers"` // an id that the market has forgotten counts again
	Assigned  int `json:"assigned"`
	Expired   int `json:"expired"`
	Revoked   int `json:"revoked"`
	Rejected  int `json:"rejected"` // events that the market refused
	Rounds    int `json:"rounds"`
	Conflicts int `json:"conflicts"` // workers wanted by two shards

	Utility float64 `json:"utility"`
	// FirstRoundBound is a utility that no assignment of the first round that had work
	// could exceed; nil if the algorithm proves none.
	FirstRoundBound   *float64 `json:"first_round_bound,omitempty"`
	FirstRoundUtility float64  `json:"first_round_utility"`
	// Of the rounds that had work, BoundedRounds had a proved bound. Gap is the share of those bounds' sum that was not earned.
	WorkRounds    int     `json:"rounds_with_work"`
	BoundedRounds int     `json:"rounds_with_bound"`
	Gap           float64 `json:"gap"`

	ExpiredBy map[schemas.Reason]int `json:"expired_by_reason,omitempty"`
	LeftAlone map[string]int         `json:"left_alone,omitempty"` // tasks that the algorithm does not handle, by why

	Solving time.Duration `json:"-"` // time spent on the shards' side of the rounds
}

// Tally adds up rounds into a Summary. The zero Tally is ready to use.
type Tally struct {
	sum           Summary
	utility       exactSum
	bound, earned exactSum
}

// Add counts one round.
func (t *Tally) Add(o *state.Opening, r *round.Result) {
	s := &t.sum
	s.Rounds++
	s.Events += o.Counts.Events
	s.Tasks += o.Counts.NewTasks
	s.Workers += o.Counts.NewWorkers
	s.Rejected += len(o.Refused)
	s.Conflicts += len(r.Conflicts)
	for _, why := range r.LeftAlone {
		count(&s.LeftAlone, why)
	}
	s.Revoked += len(o.Revoked)
	s.Assigned += len(r.Terms) - len(o.Revoked)
	t.utility.add(-o.Counts.RevokedUtility)

	var earned exactSum
	for i := range r.Decisions {
		if d := &r.Decisions[i]; d.Type == schemas.Assigned {
			earned.add(d.Utility)
			t.utility.add(d.Utility)
		} else if d.Type == schemas.Expired {
			s.Expired++
			count(&s.ExpiredBy, d.Reason)
		}
	}
	if len(r.Terms) > 0 || r.Bound.Set && r.Bound.Value > 0 {
		t.addWork(earned, r.Bound)
	}
}

func (t *Tally) addWork(earned exactSum, bound schemas.Opt[model.Money]) {
	s := &t.sum
	if s.WorkRounds++; s.WorkRounds == 1 {
		s.FirstRoundUtility = earned.float()
		if bound.Set {
			s.FirstRoundBound = new(bound.Value.Float())
		}
	}
	if bound.Set {
		s.BoundedRounds++
		t.bound.add(bound.Value)
		t.earned.units += earned.units
		t.earned.add(earned.rest)
	}
}

// Summary gives the totals so far.
func (t *Tally) Summary() Summary {
	s := t.sum
	s.Utility = t.utility.float()
	if bound := t.bound.float(); bound > 0 {
		s.Gap = 1 - t.earned.float()/bound
	}
	return s
}

func count[K comparable](counts *map[K]int, key K) {
	if *counts == nil {
		*counts = map[K]int{}
	}
	(*counts)[key]++
}

// exactSum adds amounts whose total could overflow Money, as a day in a small currency can.
type exactSum struct {
	units int64
	rest  model.Money
}

func (s *exactSum) add(m model.Money) {
	const unit = 1_000_000
	s.rest += m
	s.units, s.rest = s.units+int64(s.rest/unit), s.rest%unit
}

func (s *exactSum) float() float64 { return (float64(s.units)*1e6 + float64(s.rest)) / 1e6 }
