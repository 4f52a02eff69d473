package staged_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/schemas"
)

// withReports adds position reports, which repeat a worker's terms and so take the stages' short cut.
func withReports(events []schemas.Event) []schemas.Event {
	for _, e := range slices.Clone(events) {
		for i := 1; e.Worker != nil && i <= 3; i++ {
			e.Time, e.Worker = e.Time+400_000, new(*e.Worker)
			e.Worker.Place.Y += 0.01
			events = append(events, e)
		}
	}
	return events
}

func TestTheStagesGiveTheBytesOfAReplay(t *testing.T) {
	servers := testservers.Start(t)
	for seed, c := range []struct {
		algorithm   string
		shards      int
		round, hold time.Duration
	}{
		{"best", 1, time.Minute, 0}, {"best", 4, 2 * time.Minute, 0}, {"best", 3, 5 * time.Minute, 10 * time.Minute},
		{"gdc", 16, 10 * time.Minute, 0}, {"nnh", 1, 0, 0},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			o := testkit.Options(c.algorithm)
			o.Shards, o.Settings.Round, o.Settings.Hold = c.shards, c.round, c.hold
			events := withReports(testkit.Mixed(uint64(seed), 30))
			want := testkit.Replay(t, events, o)

			market := servers
			market.Market = servers.NewMarket(t)
			var got []schemas.Decision
			summary, err := staged.Run(t.Context(), pipeline.Env{Log: market.Log(t)}, market.Store(t), market.Market, testkit.InOrder(events), o,
				func(d *schemas.Decision) error {
					got = append(got, *d)
					return nil
				})
			if want.Solving = 0; err != nil || !reflect.DeepEqual(summary, want.Summary) {
				t.Errorf("summary %+v, %v; want %+v", summary, err, want.Summary)
			}
			if testkit.JSON(got) != testkit.JSON(want.Decisions) {
				t.Errorf("got:\n%s\nwant:\n%s", testkit.JSON(got), testkit.JSON(want.Decisions))
			}
			if c.shards > 1 && summary.Conflicts == 0 {
				t.Error("no two shards wanted one worker, so the merge went untested")
			}
		})
	}
}
