package routes_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/best/internal/routes"
	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

func TestCases(t *testing.T) {
	const next = `"time":"2026-01-05T08:01:00Z"`
	for _, c := range []struct {
		name, events, plans string
		utility             float64
	}{{
		"old stops change order to let a new one in", `
		{"type":"worker","id":"w","x":0,"y":0,"speed_kmh":60,"cost_per_km":0,"max_tasks":3,"travel_km":20,"radius_km":20}
		{"type":"task","id":"east","x":3,"y":0,"duration_s":0}
		{"type":"task","id":"west","x":-4,"y":0,"duration_s":0}
		{"type":"task","id":"new","x":10,"y":0,"duration_s":0,` + next + `}`,
		"w: west east new", 100,
	}, {
		"a tie keeps the promised start", `
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2}
		{"type":"task","id":"old","x":5,"y":0}
		{"type":"task","id":"new","x":5,"y":0,` + next + `}`,
		"w: old new", 100,
	}, {
		"a stop too poor to pay its way follows a rich one", `
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2}
		{"type":"task","id":"new","x":9,"y":0,"budget":2}
		{"type":"task","id":"rich","x":10,"y":0,"budget":20}`,
		"w: rich new", 22 - 11,
	}, {
		"a prerequisite that earns nothing is done for its dependent", `
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2}
		{"type":"task","id":"first","x":5,"y":0,"budget":5}
		{"type":"task","id":"new","x":1,"y":0,"depends_on":["first"]}
		{"type":"task","id":"other","x":0,"y":0,"budget":30}`,
		"w: first new", 100 - 4,
	}, {
		"a repeated skill takes two members, the cheapest", `
		{"type":"worker","id":"a","x":0,"y":0,"max_tasks":2,"skills":["lift","drive"],"fees":{"drive":9}}
		{"type":"worker","id":"b","x":1,"y":0,"max_tasks":2,"skills":["lift","drive"],"fees":{"drive":2}}
		{"type":"worker","id":"c","x":0,"y":0,"max_tasks":2,"skills":["lift"],"fees":{"lift":5}}
		{"type":"task","id":"new","x":0,"y":0,"skills":["lift","lift","drive"]}`,
		"a: new; b: new", 100 - 1 - 2,
	}, {
		"many skills are covered, and the spare seat goes to the keenest", `
		{"type":"worker","id":"a","x":0,"y":0,"max_tasks":2,"skills":["1","2","3","4"]}
		{"type":"worker","id":"b","x":0,"y":0,"max_tasks":2,"skills":["5","6","7","8"],"fees":{"8":3}}
		{"type":"worker","id":"c","x":0,"y":0,"max_tasks":2,"skills":["2","3","4","5","6"],"preferences":{"new":1}}
		{"type":"worker","id":"d","x":0,"y":0,"max_tasks":2,"preferences":{"new":2}}
		{"type":"task","id":"new","x":0,"y":0,"skills":["1","2","3","4","5","6","7","8"],"max_crew":3}`,
		"a: new; b: new; d: new", 100 - 3 + 2,
	}, {
		"a member who is keen makes up for one who is dear", `
		{"type":"worker","id":"a","x":0,"y":0,"max_tasks":2,"skills":["s"],"fees":{"s":4}}
		{"type":"worker","id":"b","x":0,"y":0,"max_tasks":2,"preferences":{"new":2}}
		{"type":"task","id":"new","x":0,"y":0,"skills":["s"],"max_crew":2,"budget":4}`,
		"a: new; b: new", 2,
	}} {
		t.Run(c.name, func(t *testing.T) {
			roundWith(t, c.events, "new", func(r *model.Round) {
				d := draft.New(r)
				improve(t, r, d, r.Tasks(), routes.Options{})
				if planned(d) != c.plans || d.Total() != schemas.MoneyOf(c.utility) {
					t.Errorf("got %q, worth %v; want %q, worth %v", planned(d), d.Total().Float(), c.plans, c.utility)
				}
			})
		})
	}
}

func TestATaskOfTooManySkillsKeepsItsCrew(t *testing.T) {
	var names []string
	crew := make([]model.Member, 1)
	for i := range 70 {
		names, crew[0].Needs = append(names, fmt.Sprintf(`"s%d"`, i)), append(crew[0].Needs, i)
	}
	events := strings.ReplaceAll(`
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2,"skills":[ALL]}
		{"type":"task","id":"wide","x":2,"y":0,"skills":[ALL]}
		{"type":"task","id":"new","x":1,"y":0}`, "ALL", strings.Join(names, ","))
	roundWith(t, events, "new", func(r *model.Round) {
		d := draft.New(r)
		crew[0].Worker = r.Worker("w")
		d.Assign(r.Pending("wide"), crew)
		if improve(t, r, d, r.Tasks(), routes.Options{}); planned(d) != "w: new wide" {
			t.Errorf("got %q", planned(d))
		}
	})
}

// Rich work has kept the workers busy, so a poor task is not worth a busy worker's time. An idle one takes it
// all the same, and so does a busy one while there has been too little work to judge by.
func TestThePriceOfTimeStopsOnlyBusyWorkers(t *testing.T) {
	after := func(rich int) string {
		events := `{"type":"worker","id":"busy","x":0,"y":0,"max_tasks":99}`
		for i := range rich {
			events += fmt.Sprintf("\n"+`{"type":"task","id":"t%d","x":0,"y":0,"time":%d}`, i, at(i%2))
		}
		return events + "\n" + `{"type":"task","id":"poor","x":0,"y":0,"budget":3,"time":"2026-01-05T08:02:00Z"}` + "\n"
	}
	const idle = `{"type":"worker","id":"idle","x":1,"y":0,"max_tasks":9,"time":"2026-01-05T08:02:00Z"}`
	for events, want := range map[string]string{after(50): "", after(50) + idle: "idle: poor", after(2): "busy: t0 t1 poor"} {
		var o routes.Options
		got := "no round"
		eachRound(t, testkit.Parse(t, events), time.Minute, model.AfterFinished, nil, func(r *model.Round) {
			d := draft.New(r)
			if o.Memory = improve(t, r, d, r.Tasks(), o).Memory; r.Now == model.Time(at(2)) {
				got = planned(d)
			}
		})
		if got != want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
}

func TestAHoldAssignsOnlyWhatCannotWait(t *testing.T) {
	const events = `
		{"type":"worker","id":"w","x":0,"y":0,"speed_kmh":60,"max_tasks":9}
		{"type":"task","id":"a","x":5,"y":0,"duration_s":600}
		{"type":"task","id":"b","x":6,"y":0,"duration_s":600}
		{"type":"task","id":"c","x":7,"y":0,"duration_s":600}`
	for _, c := range []struct {
		name, from, to string
		hold           time.Duration
		plans          string
		wakeMinutes    int
	}{
		{name: "the worker sets off for the first", hold: time.Hour, plans: "w: a", wakeMinutes: 15},
		{name: "the hold ends first", hold: 4 * time.Minute, plans: "w: a", wakeMinutes: 4},
		{name: "the hold is shorter than a round", hold: time.Second, plans: "w: a b c"},
		{name: "the last expires, and is paid by what comes before it", hold: time.Hour, from: `"x":7`, to: `"x":7,"expires_at":"2026-01-05T08:00:30Z"`, plans: "w: a b c"},
		{name: "the worker leaves", hold: time.Hour, from: `"max_tasks"`, to: `"leaves_at":"2026-01-05T08:09:30Z","max_tasks"`, plans: "w: a", wakeMinutes: 9},
		{name: "it is too soon to set off", hold: time.Hour, from: `"duration_s"`, to: `"start_after":"2026-01-05T08:30:00Z","duration_s"`, wakeMinutes: 25},
	} {
		t.Run(c.name, func(t *testing.T) {
			roundWith(t, strings.ReplaceAll(events, c.from, c.to), "a", func(r *model.Round) {
				r.Settings.Hold = c.hold
				d := draft.New(r)
				result := improve(t, r, d, r.Tasks(), routes.Options{})
				wakeMinutes := 0
				if result.WakeAt.Set {
					wakeMinutes = int((result.WakeAt.Value - r.Now + 59_999) / 60_000)
				}
				if planned(d) != c.plans || d.Len()+len(result.Held) != 3 || wakeMinutes != c.wakeMinutes {
					t.Errorf("got %q, %d held, and a round after %d minutes", planned(d), len(result.Held), wakeMinutes)
				}
				// With no task given and no effort, only the memory can bring the plan back.
				r.Settings.Effort = 1e-9
				again := draft.New(r)
				if held := improve(t, r, again, nil, routes.Options{Memory: result.Memory}).Held; again.Len()+len(held) != len(result.Held) {
					t.Errorf("of %d tasks held, %d are recalled", len(result.Held), again.Len()+len(held))
				}
			})
		})
	}
}
