package omata_test

import (
	"fmt"
	"maps"
	"math"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

func replay(t *testing.T, algorithm string, round time.Duration, events []schemas.Event) testkit.Run {
	t.Helper()
	o := testkit.Options(algorithm)
	o.Settings.Round = round
	return testkit.Replay(t, events, o)
}

func TestThePapersExample(t *testing.T) {
	for _, c := range []struct {
		algorithm string
		utility   float64
		crews     map[string]string
	}{
		{"online-exact", 26.7292, map[string]string{"t1": "w1:s1 w2:s3 w3:s5 w4:s2,s4"}},
		{"online-greedy", 25.7272, map[string]string{"t1": "w1:s1 w3:s5 w4:s2,s3,s4", "t2": "w2:s3,s5 w5:s1,s2,s4"}},
		{"arrival-order", 12.8292, map[string]string{"t1": "w1:s1 w2:s5 w4:s2,s3,s4"}},
	} {
		// In a round of 20 minutes the arrivals still come one by one.
		for _, round := range []time.Duration{0, 5 * time.Second, 20 * time.Minute} {
			t.Run(fmt.Sprint(c.algorithm, " ", round), func(t *testing.T) {
				run := replay(t, c.algorithm, round, testkit.Example(t, "omata-party.jsonl"))
				if math.Abs(run.Utility-c.utility) > 1e-4 || !maps.Equal(run.Crews(), c.crews) {
					t.Errorf("got %v for %v, want %v for %v", run.Crews(), run.Utility, c.crews, c.utility)
				}
			})
		}
	}
}

func TestFieldsThatThePaperLacks(t *testing.T) {
	for name, c := range map[string]struct {
		events []schemas.Event
		crews  map[string]string
	}{
		"a repeated skill": {testkit.Example(t, "two-movers.jsonl"), map[string]string{"piano": "far:lift near:lift"}},
		"a decline":        {testkit.Example(t, "declined.jsonl"), map[string]string{"boiler": "b:fix"}},
		"prerequisites":    {testkit.Example(t, "one-after-another.jsonl"), map[string]string{"pipes": "plumber:pipes", "paint": "painter:paint"}},
		"a route, and no skills": {testkit.Parse(t, `
			{"type":"task","id":"a","x":1,"y":0,"expires_at":"2026-01-05T08:00:00Z"}
			{"type":"task","id":"b","x":2,"y":0,"expires_at":"2026-01-05T08:00:00Z"}
			{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2}`), map[string]string{"a": "w", "b": "w"}},
		"a worker who must finish before the other can start": {testkit.Parse(t, `
			{"type":"worker","id":"far","x":10,"y":0,"skills":["a"],"cost_per_km":0}
			{"type":"worker","id":"hurried","x":0,"y":0,"skills":["b"],"fees":{"b":1},"finish_by":"2026-01-05T08:35:00Z"}
			{"type":"worker","id":"patient","x":5,"y":0,"skills":["b"]}
			{"type":"task","id":"t","time":"2026-01-05T08:01:00Z","x":0,"y":0,"skills":["a","b"]}`), map[string]string{"t": "far:a patient:b"}},
	} {
		for _, algorithm := range []string{"arrival-order", "online-exact", "online-greedy"} {
			if got := replay(t, algorithm, time.Minute, c.events).Crews(); !maps.Equal(got, c.crews) {
				t.Errorf("%s, %s: got %v, want %v", name, algorithm, got, c.crews)
			}
		}
	}
}
