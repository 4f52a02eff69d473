package mssc_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/backlog"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/mssc"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// naive is Fig. 3 the slow way: every pair is scanned for each worker assigned, and no worker is pruned as dominated.
type naive struct {
	round *model.Round
	draft *draft.Draft
	crews map[*model.Task]*cover.Crew
	busy  map[*model.Worker]bool

	released int
}

func (n *naive) solve() model.Proposal {
	tasks := slices.DeleteFunc(backlog.Tasks(n.round), func(t *model.Task) bool {
		n.crews[t] = cover.NewCrew(t)
		return !n.draft.Open(t).Ready || !n.hasCrew(t)
	})
	for open := slices.Clone(tasks); len(open) > 0; {
		i := n.next(open)
		c := n.crews[open[i]]
		if k, _ := n.best(open[i]); k.Worker != nil && n.inReach(open[i]) {
			c.Join(k)
			n.busy[k.Worker] = true
		} else {
			for _, m := range c.Members {
				n.busy[m.Worker], n.released = false, n.released+1
			}
			open = slices.Delete(open, i, i+1)
		}
		open = slices.DeleteFunc(open, func(t *model.Task) bool { return n.crews[t].Complete() })
	}
	for _, t := range tasks {
		n.draft.Assign(t, n.crews[t].Members)
	}
	return n.draft.Proposal()
}

func (n *naive) free(t *model.Task) (free []cover.Candidate) {
	for _, w := range n.round.Workers() {
		if k, ok := cover.Bid(n.draft, w, n.draft.Open(t)); ok && !n.busy[w] && n.crews[t].Admits(k) {
			free = append(free, k)
		}
	}
	return free
}

func (n *naive) best(t *model.Task) (best cover.Candidate, most model.Money) {
	c := n.crews[t]
	for _, k := range n.free(t) {
		needs, pay := c.Gain(k)
		if needs == 0 || c.Pay+pay > t.Budget || len(c.Members)+1 == t.MaxCrew && needs < c.Len() {
			continue
		}
		if increase := model.Money(needs)*t.Budget/model.Money(max(1, len(t.Needs))) - pay; best.Worker == nil || increase > most {
			best, most = k, increase
		}
	}
	return best, most
}

// next finds the first task with no pair left, or else the one with the best pair.
func (n *naive) next(open []*model.Task) (winner int) {
	var most model.Money
	for i, t := range open {
		k, increase := n.best(t)
		if k.Worker == nil {
			return i
		}
		if i == 0 || increase > most {
			winner, most = i, increase
		}
	}
	return winner
}

func (n *naive) inReach(t *model.Task) bool {
	for _, need := range n.crews[t].Open() {
		if !slices.ContainsFunc(n.free(t), func(k cover.Candidate) bool {
			fee, has := k.Worker.Fee(t.Needs[need].Skill)
			return has && n.crews[t].Pay+k.Cost+fee <= t.Budget
		}) {
			return false
		}
	}
	return true
}

func (n *naive) hasCrew(t *model.Task) bool {
	var solver cover.Solver
	solver.Reset(t)
	for _, k := range n.free(t) {
		solver.Add(cover.Candidate{Worker: k.Worker, Cost: k.Cost})
	}
	cheapest := solver.Cheapest()
	return cheapest.Crew != nil && cheapest.Cost <= t.Budget
}

func TestGreedyEqualsANaiveScan(t *testing.T) {
	assigned, released := 0, 0
	for seed := range uint64(80) {
		o := testkit.Options("greedy")
		o.Settings.Round = time.Duration(5+seed%4*15) * time.Minute
		o.Begun = func(r *model.Round) {
			n := naive{round: r, draft: draft.New(r), crews: map[*model.Task]*cover.Crew{}, busy: map[*model.Worker]bool{}}
			want := n.solve()
			got, err := mssc.Greedy(r)
			if err != nil || !reflect.DeepEqual(got.Assignments, want.Assignments) {
				t.Fatalf("seed %d at %v: got %v, %v; want %v", seed, r.Now, got.Assignments, err, want.Assignments)
			}
			assigned, released = assigned+len(want.Assignments), released+n.released
		}
		testkit.Replay(t, testkit.Mixed(seed, 50), o)
	}
	if assigned < 500 || released < 20 {
		t.Errorf("too little to judge by: %d tasks assigned, %d workers released", assigned, released)
	}
}
