package sim

import (
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sync/errgroup"
)

func setting(t *testing.T, name string, fallback uint64) (n uint64, given bool) {
	t.Helper()
	text := os.Getenv(name)
	if text == "" {
		return fallback, false
	}
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return n, true
}

func TestPromisesHoldUnderFaults(t *testing.T) {
	seeds, _ := setting(t, "MUSTER_SIM_SEEDS", 60)
	first, alone := setting(t, "MUSTER_SIM_SEED", 0)
	if alone {
		seeds = 1
	}
	var g errgroup.Group
	var mu sync.Mutex
	totals := map[string]int{}
	g.SetLimit(4)
	for seed := first; seed < first+seeds && !t.Failed(); seed++ {
		g.Go(func() error {
			w := simulate(seed)
			if alone {
				t.Log("\n" + strings.Join(w.story, "\n"))
			}
			if err := w.verify(); err != nil {
				t.Errorf("a promise is broken; replay it with MUSTER_SIM_SEED=%d: %v", seed, err)
			}
			mu.Lock()
			defer mu.Unlock()
			for what, n := range w.counts {
				totals[what] += n
			}
			return nil
		})
	}
	_ = g.Wait()
	for _, what := range slices.Sorted(maps.Keys(totals)) {
		t.Logf("%9d  %s", totals[what], strings.NewReplacer("%s", "…", "%d", "…").Replace(what))
	}
	for _, what := range []string{
		"%s crashes", "%s freezes", "restores from Redis", "repeated decisions",
		"fetches that gave nothing", "a broker's partitions get new leaders", "refusals that stalled a stage",
	} {
		if !alone && totals[what] == 0 {
			t.Errorf("no run had %q, so the simulation has gone soft", what)
		}
	}
}

func TestASeedReplays(t *testing.T) {
	for seed := range uint64(3) {
		a, b := simulate(seed), simulate(seed)
		if a.steps != b.steps || !slices.Equal(a.story, b.story) {
			t.Errorf("seed %d took %d steps and then %d", seed, a.steps, b.steps)
		}
	}
}
