package algorithms_test

import (
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/replay"
)

// eachBatchAlgorithm runs a test for each algorithm of MS-SC and DA-SC, under settings that vary with the seed.
func eachBatchAlgorithm(t *testing.T, seeds uint64, networks []model.Network, test func(*testing.T, algorithms.Algorithm, uint64, replay.Options)) {
	t.Helper()
	for _, a := range algorithms.All() {
		if a.Source != "MS-SC" && a.Source != "DA-SC" {
			continue
		}
		t.Run(a.Name, func(t *testing.T) {
			for seed := range seeds {
				o := testkit.Options(a.Name)
				o.Settings.Round = []time.Duration{time.Minute, 20 * time.Minute, 0, 5 * time.Minute, 10 * time.Minute}[seed%5]
				o.Settings.Network = networks[int(seed/2)%len(networks)]
				if seed%4 == 3 {
					o.Settings.Dependencies = model.AfterAssigned
				}
				if test(t, a, seed, o); t.Failed() {
					t.Fatalf("seed %d", seed)
				}
			}
		})
	}
}

func TestBatchAlgorithmsKeepTheRulesOnMixedInputs(t *testing.T) {
	eachBatchAlgorithm(t, 16, testkit.Networks, func(t *testing.T, _ algorithms.Algorithm, seed uint64, o replay.Options) {
		o.CellKm = 3
		for _, o.Shards = range []int{1, 4} {
			if run := testkit.Replay(t, testkit.Mixed(seed, 30), o); run.Assigned == 0 {
				t.Errorf("nothing is assigned on %d shards", o.Shards)
			}
		}
	})
}

// thoroughBoard calls every task active, and gives workers in another order.
type thoroughBoard struct{ model.Board }

func (b thoroughBoard) ActiveTasks() []*model.Task { return b.Tasks() }

func (b thoroughBoard) WorkersInReach(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return func(yield func(*model.Worker, float64) bool) {
		var workers []*model.Worker
		for w := range b.NearestWorkers(t, mask) {
			workers = append(workers, w)
		}
		for _, w := range slices.Backward(workers) {
			if !yield(w, w.Origin.Km(t.At)) {
				return
			}
		}
	}
}

func TestSkippingUnchangedTasksChangesNoDecision(t *testing.T) {
	eachBatchAlgorithm(t, 15, []model.Network{nil}, func(t *testing.T, a algorithms.Algorithm, seed uint64, o replay.Options) {
		decisions := func(r *model.Round) string {
			p, err := a.Solve(r)
			if err != nil {
				t.Fatal(err)
			}
			settled, err := rules.Settle(r, &p)
			if err != nil {
				t.Fatal(err)
			}
			return testkit.JSON(settled)
		}
		o.Begun = func(r *model.Round) {
			thorough := *r
			thorough.Board, thorough.Memory = thoroughBoard{r.Board}, nil
			if got, want := decisions(r), decisions(&thorough); got != want {
				t.Errorf("at %v:\n%swant:\n%s", r.Now, got, want)
			}
		}
		testkit.Replay(t, testkit.Mixed(seed, 30), o)
	})
}
