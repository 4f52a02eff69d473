package algorithms_test

import (
	"bytes"
	"iter"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// reorderedBoard gives workers farthest first.
type reorderedBoard struct{ model.Board }

func (b reorderedBoard) WorkersInReach(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return thoroughBoard(b).WorkersInReach(t, mask)
}

// A proposal that breaks a rule fails the replay.
func TestOnlineAndSlotAlgorithmsOnMixedInputs(t *testing.T) {
	for _, a := range algorithms.All() {
		if !slices.Contains([]string{"OMATA", "TOTP", "MWATP"}, a.Source) {
			continue
		}
		t.Run(a.Name, func(t *testing.T) {
			for seed := range uint64(20) {
				o := testkit.Options(a.Name)
				o.Settings.Round = []time.Duration{time.Minute, 20 * time.Minute, 0, 5 * time.Minute, 5 * time.Second}[seed%5]
				o.Shards, o.CellKm = []int{1, 4}[seed%2], 3
				o.Settings.Network = testkit.Networks[seed/2%2]
				if seed%3 == 2 {
					o.Settings.Dependencies = model.AfterAssigned
				}
				o.Begun = func(r *model.Round) { solveInAnotherOrder(t, a, r) }
				if run := testkit.Replay(t, testkit.Mixed(seed, 30), o); run.Assigned == 0 || t.Failed() {
					t.Fatalf("seed %d: %d assigned", seed, run.Assigned)
				}
			}
		})
	}
}

func solveInAnotherOrder(t *testing.T, a algorithms.Algorithm, r *model.Round) {
	t.Helper()
	reordered, memory := *r, bytes.Clone(r.Memory)
	reordered.Board = reorderedBoard{r.Board}
	want, err := a.Solve(r)
	got, errReordered := a.Solve(&reordered)
	if err != nil || errReordered != nil || !reflect.DeepEqual(got, want) || !bytes.Equal(memory, r.Memory) {
		t.Errorf("at %v: got %+v, %v; want %+v, %v, and the round's memory untouched", r.Now, got, errReordered, want, err)
	}
	for _, assignment := range want.Assignments {
		if a.LeavesAlone != nil && a.LeavesAlone(assignment.Task, r.Settings) != "" {
			t.Errorf("%s is assigned, and said to be left alone", assignment.Task.ID)
		}
	}
}
