package mwatp_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
)

func atEachInstant(algorithm string) replay.Options {
	o := testkit.Options(algorithm)
	o.Settings.Round = 0
	return o
}

func TestThePapersExample(t *testing.T) {
	events := testkit.Example(t, "mwatp-routes.jsonl")
	delay := testkit.Replay(t, events, atEachInstant("delay-planning"))
	if want := map[string]string{"t1": "w1", "t4": "w2"}; delay.Utility != 7 || !maps.Equal(delay.Crews(), want) {
		t.Errorf("delay-planning gave %v for %v, want %v for 7", delay.Crews(), delay.Utility, want)
	}
	fast := testkit.Replay(t, events, atEachInstant("fast-planning"))
	if want := map[string]string{"t1": "w1", "t2": "w1", "t4": "w2"}; fast.Utility != 9 || !maps.Equal(fast.Crews(), want) {
		t.Errorf("fast-planning gave %v for %v, want %v for 9", fast.Crews(), fast.Utility, want)
	}
	if plans := fast.Of(schemas.Planned); len(plans) != 1 || plans[0].Stops[0].Task != "t2" || plans[0].Stops[1].Task != "t1" {
		t.Errorf("fast-planning should divert w1 to t2 before t1; it planned\n%s", testkit.JSON(plans))
	}
}

func TestBaselinesChooseTheNextTask(t *testing.T) {
	events := testkit.Parse(t, `
		{"type":"task","id":"behind","x":-1,"y":0,"duration_s":0}
		{"type":"task","id":"on-the-way","x":3,"y":0,"duration_s":0}
		{"type":"worker","id":"w","x":0,"y":0,"dest_x":10,"dest_y":0,"speed_kmh":60,"finish_by":"2026-01-05T08:13:00Z","max_tasks":9}`)
	for algorithm, want := range map[string][]string{"nnh": {"behind", "on-the-way"}, "gmcs": {"on-the-way"}} {
		var got []string
		for _, d := range testkit.Replay(t, events, atEachInstant(algorithm)).Of(schemas.Assigned) {
			got = append(got, d.Task)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s did %v, want %v", algorithm, got, want)
		}
	}
}

// One worker is busy until 08:30 and two are idle, so a third of the draws should wait for it.
func TestADealtTaskWaitsForItsWorker(t *testing.T) {
	events := testkit.Parse(t, `
		{"type":"task","id":"first","x":0,"y":0}
		{"type":"worker","id":"busy","x":0,"y":0,"max_tasks":2}
		{"type":"worker","id":"idle1","time":"2026-01-05T08:01:00Z","x":1,"y":0}
		{"type":"worker","id":"idle2","time":"2026-01-05T08:01:00Z","x":2,"y":0}
		{"type":"worker","id":"unable","time":"2026-01-05T08:01:00Z","x":2,"y":0,"travel_km":1}
		{"type":"task","id":"second","time":"2026-01-05T08:02:00Z","x":0,"y":0}
		{"type":"worker","id":"newcomer","time":"2026-01-05T08:03:00Z","x":0,"y":0}`)
	for _, shards := range []int{1, 4} {
		drawn := map[string]int{}
		for seed := range uint64(150) {
			o := atEachInstant("nnh")
			o.Settings.Seed, o.Shards = seed, shards
			drawn[testkit.Replay(t, events, o).Crews()["second"]]++
		}
		if len(drawn) != 3 || min(drawn["busy"], drawn["idle1"], drawn["idle2"]) < 30 {
			t.Errorf("on %d shards the draws were %v", shards, drawn)
		}
	}
}

func TestFieldsThatThePaperLacks(t *testing.T) {
	for name, c := range map[string]struct {
		events    []schemas.Event
		crews     map[string]string
		leftAlone map[string]int
	}{
		"a repeated skill": {testkit.Example(t, "two-movers.jsonl"), nil, map[string]int{"needs more than one worker": 2}},
		"a decline":        {testkit.Example(t, "declined.jsonl"), map[string]string{"boiler": "b:fix"}, nil},
		"prerequisites":    {testkit.Example(t, "one-after-another.jsonl"), map[string]string{"pipes": "plumber:pipes", "paint": "painter:paint"}, nil},
		"skills and fees": {testkit.Parse(t, `
			{"type":"worker","id":"half","x":0,"y":0,"skills":["a"]}
			{"type":"worker","id":"dear","x":1,"y":0,"skills":["a","b"],"fees":{"b":10}}
			{"type":"worker","id":"fit","x":2,"y":0,"skills":["a","b"]}
			{"type":"task","id":"t","time":"2026-01-05T08:01:00Z","x":0,"y":0,"skills":["a","b"],"budget":10}`), map[string]string{"t": "fit:a,b"}, nil},
	} {
		for _, algorithm := range []string{"delay-planning", "fast-planning", "nnh", "gmcs"} {
			t.Run(fmt.Sprint(name, " ", algorithm), func(t *testing.T) {
				o := testkit.Options(algorithm)
				o.Settings.Round = time.Minute
				if run := testkit.Replay(t, c.events, o); !maps.Equal(run.Crews(), c.crews) || !maps.Equal(run.LeftAlone, c.leftAlone) {
					t.Errorf("got %v, leaving alone %v; want %v and %v", run.Crews(), run.LeftAlone, c.crews, c.leftAlone)
				}
			})
		}
	}
}
