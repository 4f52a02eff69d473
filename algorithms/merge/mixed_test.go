package merge_test

import (
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/merge"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// dealt shares a round's tasks out in turn, wherever they are, so that conflicts
// are many. Each side gives its tasks their cheapest crews, with routes and prerequisites.
func dealt(r *model.Round, sides int) []model.Proposal {
	proposals := make([]model.Proposal, sides)
	var solver cover.Solver
	for side := range proposals {
		d := draft.New(r)
		for range 2 { // the second pass finds the dependents of the first
			for i, t := range r.Tasks() {
				if i%sides != side || d.Has(t) {
					continue
				}
				solver.Reset(t)
				for w := range r.WorkersInReach(t, t.Mask) {
					if k, ok := cover.Bid(d, w, d.Open(t)); ok {
						solver.Add(k)
					}
				}
				d.Assign(t, solver.Cheapest().Crew)
			}
		}
		proposals[side] = d.Proposal()
	}
	return proposals
}

func TestMixedInputs(t *testing.T) {
	var substituted, shared, lost int
	for seed := range uint64(120) {
		o := testkit.Options("greedy")
		o.Settings.Round = time.Duration(10+seed%3*15) * time.Minute
		if seed%4 == 0 {
			o.Settings.Dependencies = model.AfterAssigned
		}
		o.Begun = func(r *model.Round) {
			proposals := dealt(r, 2+int(seed%3))
			result := merge.Merge(r, proposals)
			if once, again := describe(t, r, result), describe(t, r, merge.Merge(r, proposals)); once != again {
				t.Errorf("two merges differ:\n%s\n%s", once, again)
			}
			checkAccounts(t, proposals, result)
			if alone := merge.Merge(r, proposals[:1]); alone.Draft.Len() != len(proposals[0].Assignments) || alone.Contested != nil {
				t.Errorf("one proposal alone became %s", describe(t, r, alone))
			}
			for _, c := range result.Conflicts {
				switch {
				case c.Shared:
					shared++
				case c.Substituted:
					substituted++
				default:
					lost++
				}
			}
		}
		if testkit.Replay(t, testkit.Mixed(seed, 60), o); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
	if min(substituted, shared, lost) < 50 {
		t.Errorf("too few conflicts to judge by: %d substituted, %d shared, %d lost", substituted, shared, lost)
	}
}

// checkAccounts checks that the result reports each change and each conflict, and changes nothing without a cause.
func checkAccounts(t *testing.T, proposals []model.Proposal, result merge.Result) {
	t.Helper()
	sides := map[*model.Worker]map[int]bool{}
	for side, p := range proposals {
		for _, a := range p.Assignments {
			for _, m := range a.Crew {
				if sides[m.Worker] == nil {
					sides[m.Worker] = map[int]bool{}
				}
				sides[m.Worker][side] = true
			}
		}
	}
	wanted := 0
	for _, by := range sides {
		wanted += min(1, len(by)-1)
	}
	if len(result.Conflicts) != wanted {
		t.Errorf("%d conflicts for %d workers wanted twice", len(result.Conflicts), wanted)
	}
	for _, p := range proposals {
		for _, a := range p.Assignments {
			changed := ids(result.Draft.Crew(a.Task)) != ids(a.Crew)
			if changed != slices.Contains(result.Contested, a.Task) {
				t.Errorf("%s: changed is %v, and Contested disagrees", a.Task.ID, changed)
			}
			tied := len(a.Task.DependsOn) > 0 || slices.ContainsFunc(a.Crew, func(m model.Member) bool {
				return len(sides[m.Worker]) > 1 || m.Worker.MaxTasks > 1
			})
			if changed && !tied {
				t.Errorf("%s had no conflict, and was changed", a.Task.ID)
			}
		}
	}
}
