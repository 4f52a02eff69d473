package totp_test

import (
	"maps"
	"testing"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

func TestThePapersExample(t *testing.T) {
	run := testkit.Replay(t, testkit.Example(t, "totp-slots.jsonl"), testkit.Options("scup"))
	want := map[string]string{"t1": "w1:e2 w2:e3", "t2": "w1:e2 w5", "t3": "w1:e2,e4", "t4": "w2:e3 w4:e1,e2"}
	if run.Utility != 20 || !maps.Equal(run.Crews(), want) {
		t.Errorf("got %v for %v, want %v for 20", run.Crews(), run.Utility, want)
	}
}

func TestRSPReleasesTheMembersOfAnUncoveredTask(t *testing.T) {
	run := testkit.Replay(t, testkit.Parse(t, `
		{"type":"worker","id":"w","x":0,"y":0,"skills":["a"],"max_tasks":2,"preferences":{"hopeless":9,"later":1}}
		{"type":"task","id":"hopeless","x":3,"y":0,"skills":["a","b"],"start_after":"2026-01-05T09:00:00Z","start_by":"2026-01-05T09:00:00Z"}
		{"type":"task","id":"later","x":0,"y":4,"skills":["a"],"start_after":"2026-01-05T11:00:00Z","start_by":"2026-01-05T11:00:00Z"}`),
		testkit.Options("rsp"))
	if got := run.Of(schemas.Assigned); len(got) != 1 || got[0].Task != "later" || got[0].Crew[0].Km != 4 {
		t.Errorf("want only the later task, by the direct way; got\n%s", testkit.JSON(got))
	}
}

func TestFieldsThatThePaperLacks(t *testing.T) {
	for name, c := range map[string]struct {
		events []schemas.Event
		crews  map[string]string
	}{
		"a repeated skill, and no slot": {testkit.Parse(t, `
			{"type":"worker","id":"near","x":1,"y":0,"skills":["lift"]}
			{"type":"worker","id":"far","x":9,"y":0,"skills":["lift"]}
			{"type":"task","id":"t","x":0,"y":0,"skills":["lift","lift"]}`), map[string]string{"t": "far:lift near:lift"}},
		"a decline":     {testkit.Example(t, "declined.jsonl"), map[string]string{"boiler": "b:fix"}},
		"prerequisites": {testkit.Example(t, "one-after-another.jsonl"), map[string]string{"pipes": "plumber:pipes", "paint": "painter:paint"}},
		"pay, and no skills": {testkit.Parse(t, `
			{"type":"worker","id":"dear","x":1,"y":0,"cost_per_km":20,"preferences":{"t":30}}
			{"type":"worker","id":"fair","x":2,"y":0}
			{"type":"worker","id":"idle","x":3,"y":0}
			{"type":"task","id":"t","x":0,"y":0,"budget":10,"max_crew":3}`), map[string]string{"t": "fair"}},
	} {
		for _, algorithm := range []string{"rsp", "scup"} {
			if got := testkit.Replay(t, c.events, testkit.Options(algorithm)).Crews(); !maps.Equal(got, c.crews) {
				t.Errorf("%s, %s: got %v, want %v", name, algorithm, got, c.crews)
			}
		}
	}
}
