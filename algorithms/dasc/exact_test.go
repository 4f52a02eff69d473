package dasc_test

import (
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/dasc"
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// bruteForce tries every way of giving each worker one task or none, and counts what a draft accepts.
func bruteForce(r *model.Round, workers []*model.Worker, given map[*model.Task][]model.Member) int {
	if len(workers) == 0 {
		d := draft.New(r)
		for before := -1; d.Len() > before; {
			before = d.Len()
			for _, t := range r.Tasks() {
				d.Assign(t, given[t])
			}
		}
		return d.Len()
	}
	most := bruteForce(r, workers[1:], given)
	for _, t := range r.Tasks() {
		crew := cover.NewCrew(t)
		if crew.Join(cover.Candidate{Worker: workers[0]}); crew.Complete() && given[t] == nil {
			given[t] = crew.Members
			most = max(most, bruteForce(r, workers[1:], given))
			delete(given, t)
		}
	}
	return most
}

func TestExactEqualsBruteForce(t *testing.T) {
	aboveGreedy := 0
	check := func(seed uint64) func(*model.Round) {
		return func(r *model.Round) {
			got, want := count(t, r, dasc.Exact), bruteForce(r, r.Workers(), map[*model.Task][]model.Member{})
			if got != want {
				t.Errorf("seed %d at %v: %d assigned, want %d", seed, r.Now, got, want)
			}
			if got > count(t, r, dasc.Greedy) {
				aboveGreedy++
			}
		}
	}
	for seed := range uint64(250) {
		o := testkit.Options("dasc-exact")
		if seed%3 > 0 {
			o.Settings.Dependencies = model.AfterAssigned
		}
		inFirstRound(t, batch(t, seed, 7, 6, 6), o, check(seed))
		o.Settings.Round, o.Begun = 30*time.Minute, check(seed)
		testkit.Replay(t, testkit.Mixed(seed, 7), o)
	}
	if aboveGreedy < 10 {
		t.Errorf("the search beat its starting point only %d times", aboveGreedy)
	}
}

func TestExactSolvesThePapersSmallSize(t *testing.T) {
	for seed := range uint64(5) {
		inFirstRound(t, batch(t, seed, 40, 20, 10), asInPaper("closest"), func(r *model.Round) {
			if exact, game := count(t, r, dasc.Exact), count(t, r, dasc.GreedyThenGame); exact < game {
				t.Errorf("seed %d: Exact assigns %d, and the game %d", seed, exact, game)
			}
		})
	}
}

func TestExactRefusesALargeRound(t *testing.T) {
	_, err := testkit.TryReplay(t, batch(t, 1, 400, 300, 20), asInPaper("dasc-exact"))
	if err == nil || !strings.Contains(err.Error(), "too large for dasc-exact") {
		t.Errorf("got %v, want a refusal", err)
	}
}
