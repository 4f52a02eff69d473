package diagnose_test

import (
	"fmt"
	"iter"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/diagnose"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

func TestIndexingTheWorkersChangesNoFinding(t *testing.T) {
	seen := map[schemas.Reason]int{}
	for seed := range uint64(30) {
		o := testkit.Options([]string{"arrival-order", "fast-planning"}[seed%2])
		o.Begun = func(r *model.Round) {
			together := diagnose.Indexed(r, r.Tasks()...)
			for i, task := range r.Tasks() {
				want, alone := diagnose.Task(r, task), diagnose.Indexed(r, task)[0]
				if seen[want.Reason]++; together[i] != want || alone != want {
					t.Fatalf("seed %d, %s: %v became %v among all, and %v alone", seed, task.ID, want, together[i], alone)
				}
			}
		}
		testkit.Replay(t, testkit.Mixed(seed, 30), o)
	}
	if len(seen) != 7 {
		t.Errorf("the reasons given were %v; want seven kinds", seen)
	}
}

// countingBoard counts the workers that it gives.
type countingBoard struct {
	model.Board
	given *atomic.Int64
}

func (b countingBoard) WorkersSeen(t *model.Task) iter.Seq[*model.Worker] {
	return func(yield func(*model.Worker) bool) {
		b.Board.WorkersSeen(t)(func(w *model.Worker) bool {
			b.given.Add(1)
			return yield(w)
		})
	}
}

func TestManyTasksDoNotEachWalkEveryWorker(t *testing.T) {
	const n = 1000
	var lines strings.Builder
	for i := range n {
		fmt.Fprintf(&lines, `{"type":"worker","id":"w%d","x":%d,"y":5,"radius_km":9999}`+"\n", i, i)
		fmt.Fprintf(&lines, `{"type":"task","id":"t%d","x":%d,"y":0,"start_by":@08:01}`+"\n", i, i)
	}
	atLastEvent(t, events(t, lines.String()), func(r *model.Round) {
		var given atomic.Int64
		counted := *r
		counted.Board = countingBoard{r.Board, &given}
		for _, f := range diagnose.Tasks(&counted, r.Tasks()) {
			if want := "of the 50 nearest workers who might have done it, 50 could not arrive by start_by"; f.Detail != want {
				t.Fatalf("got %v, want %s", f, want)
			}
		}
		if each := given.Load() / n; each > n/10 {
			t.Errorf("the board gave %d workers for each task", each)
		}
	})
}

func TestACrewBeyondTheNearestWorkersIsFound(t *testing.T) {
	lines := `{"type":"worker","id":"far","x":9,"y":0,"skills":["b"]}
		{"type":"task","id":"long","x":9,"y":0,"skills":["b"],"duration_s":9000}`
	for i := range 300 {
		lines += fmt.Sprintf("\n"+`{"type":"worker","id":"w%d","x":1,"y":0,"skills":["a","b"],"fees":{"b":500}}`, i)
	}
	lines += "\n" + `{"type":"task","id":"t","time":@08:01,"x":0,"y":0,"skills":["a","b"]}`
	atLastEvent(t, events(t, lines), func(r *model.Round) {
		if f := diagnose.Task(r, r.Pending("t")); f.Reason != schemas.ReasonWorkersBusy || !strings.Contains(f.Detail, "far") {
			t.Errorf("got %v", f)
		}
	})
}
