package compare

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

func TestRowsAreMeansOfReplays(t *testing.T) {
	a, b := testkit.Mixed(1, 20), testkit.Mixed(2, 30)
	o := Options{Algorithms: []string{"best", "online-greedy"}, Replay: testkit.Options("")}
	rows, err := Run(t.Context(), []Case{{Samples: []Events{testkit.InOrder(a), testkit.InOrder(b)}}}, o)
	if err != nil || len(rows) != 2 {
		t.Fatal(rows, err)
	}
	for i, name := range o.Algorithms {
		want := (testkit.Replay(t, a, testkit.Options(name)).Utility + testkit.Replay(t, b, testkit.Options(name)).Utility) / 2
		if got := rows[i]; got.Algorithm != name || got.Tasks != 25 || math.Abs(got.Utility-want) > 1e-6 {
			t.Errorf("%s: got %+v, want a utility of %v", name, got.Figures, want)
		}
	}
}

func TestARefusalIsARow(t *testing.T) {
	// One skill has too many workers and the other too few, so no answer is plainly the best.
	var lines []string
	for i, counts := range []struct{ workers, tasks int }{{50, 40}, {35, 40}} {
		for j := range counts.workers {
			lines = append(lines, fmt.Sprintf(`{"type":"worker","id":"w%d-%d","x":0,"y":0,"skills":["s%[1]d"]}`, i, j))
		}
		for j := range counts.tasks {
			lines = append(lines, fmt.Sprintf(`{"type":"task","id":"t%d-%d","x":0,"y":0,"skills":["s%[1]d"]}`, i, j))
		}
	}
	events := testkit.InOrder(testkit.Parse(t, strings.Join(lines, "\n")))
	rows, err := Run(t.Context(), []Case{{Samples: []Events{events}}}, Options{Algorithms: []string{"dasc-exact", "arrival-order"}, Replay: testkit.Options("")})
	if err != nil {
		t.Fatal(err)
	}
	if rows[0].Refused == "" || rows[0].Figures != nil || rows[1].Refused != "" || rows[1].Assigned == 0 {
		t.Errorf("got %+v", rows)
	}
}

func TestAFailingSourceIsNotARefusal(t *testing.T) {
	failure := errors.New("the file is gone")
	events := func(yield func(schemas.Event, error) bool) { yield(schemas.Event{}, failure) }
	_, err := Run(t.Context(), []Case{{Samples: []Events{events}}}, Options{Algorithms: []string{"best"}, Replay: testkit.Options("")})
	if !errors.Is(err, failure) {
		t.Errorf("got %v, want %v", err, failure)
	}
}

func TestMeterCountsOnlyWhatARunHolds(t *testing.T) {
	const size = 16 << 20
	before := make([]byte, 2*size)
	meter := startMeter()
	during := make([]byte, size)
	meter.collect()
	runtime.KeepAlive(during)
	meter.collect()
	var got Figures
	meter.stop(&got)
	runtime.KeepAlive(before)
	if math.Abs(got.MemoryBytes/size-1) > 0.05 {
		t.Errorf("measured %v bytes, want %d", got.MemoryBytes, size)
	}
}
