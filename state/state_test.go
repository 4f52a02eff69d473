package state_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// play runs a transcript. A line "@ MINUTE" holds a round with the events above it, whatever their
// times, as a live market would; "M TYPE ID FIELDS" is an event at minute M. Lines
// "> …" are what the round must give, and play returns the transcript with those it did give.
func play(t *testing.T, s model.Settings, transcript string) string {
	t.Helper()
	market := state.New(grid.Grid{Shards: 1, CellKm: 5}, state.Whole)
	at := func(minute float64) schemas.Time { return testkit.Epoch + schemas.Time(minute*60_000) }
	minute := func(at schemas.Time) float64 { return float64(at-testkit.Epoch) / 60_000 }
	var out strings.Builder
	var arrivals []state.Arrival
	for n, line := range strings.Split(transcript, "\n") {
		if strings.HasPrefix(line, ">") {
			continue
		}
		fmt.Fprintln(&out, line)
		var when float64
		var kind, id string
		if _, err := fmt.Sscanf(line, "%g %s %s", &when, &kind, &id); err == nil {
			_, fields, _ := strings.Cut(line, "{")
			if fields != "" {
				fields = "," + strings.TrimSuffix(fields, "}")
			}
			e := testkit.Parse(t, fmt.Sprintf(`{"type":%q,"id":%q,"time":%d%s}`, kind, id, at(when), fields))[0]
			arrivals = append(arrivals, state.Arrival{Event: e, Source: state.Source(n), Digest: state.Digest(e.AppendAvro(nil))})
		}
		if _, err := fmt.Sscanf(line, "@ %g", &when); err != nil {
			continue
		}
		opening := market.Begin(at(when), &s, arrivals)
		result, err := round.Close(market, &opening, []round.Proposal{round.Propose(market)})
		if arrivals = nil; err != nil || result.Fault != nil {
			t.Fatal(err, result)
		}
		for _, r := range opening.Refused {
			fmt.Fprintln(&out, "> refused", r.ID, r.Code)
		}
		for _, d := range result.Decisions {
			fmt.Fprint(&out, "> ", d.Type, " ", d.Task, d.Worker)
			for _, m := range d.Crew {
				fmt.Fprintf(&out, " to %s %gkm at %g", m.Worker, m.Km, minute(d.Start))
			}
			for _, stop := range d.Stops {
				fmt.Fprintf(&out, " %s@%g", stop.Task, minute(stop.Start))
			}
			fmt.Fprintln(&out, strings.TrimRight(" "+string(d.Reason), " "))
		}
	}
	return out.String()
}

func TestTranscripts(t *testing.T) {
	for name, transcript := range transcripts {
		t.Run(name, func(t *testing.T) {
			s := model.DefaultSettings()
			s.Defaults.SpeedKmh, s.Defaults.Duration, s.MaxPending, s.MaxWait, s.Remember = 60, 10*time.Minute, 4, 10*time.Hour, 5*time.Hour
			if got := play(t, s, transcript); strings.TrimSpace(got) != strings.TrimSpace(transcript) {
				t.Errorf("got:%s\nwant:%s", got, transcript)
			}
		})
	}
}

// Workers cover a kilometre a minute, and tasks take ten.
var transcripts = map[string]string{
	"a worker is free again where its task ended": `
0 worker w {"x":0,"y":0}
0 task a {"x":3,"y":0}
@ 0
> assigned a to w 3km at 3
1 task b {"x":3,"y":4}
@ 12
@ 13
> assigned b to w 4km at 17`,

	"a completion frees the crew at once": `
0 worker w {"x":0,"y":0}
0 task a {"x":3,"y":0}
@ 0
> assigned a to w 3km at 3
5 task_completed a
5 task b {"x":4,"y":0}
@ 5
> assigned b to w 1km at 6`,

	"a cancelled crew stops where the round finds it": `
0 worker w {"x":0,"y":0}
0 task a {"x":10,"y":0}
@ 0
> assigned a to w 10km at 10
2 task_cancelled a
3 task a {"x":10,"y":0}
3 task b {"x":0,"y":0}
@ 4
> revoked a cancelled
> assigned b to w 4km at 8`,

	"whether a task has ended is judged at the event's time": `
0 worker v {"x":0,"y":0,"skills":["p"]}
0 worker w {"x":0,"y":0,"skills":["q"]}
0 task a {"x":0,"y":0,"skills":["p"]}
0 task b {"x":0,"y":0,"skills":["q"]}
@ 0
> assigned a to v 0km at 0
> assigned b to w 0km at 0
@ 11
9 task_cancelled a
10 task_cancelled b
@ 12
> revoked a cancelled`,

	"a decline holds when the task is sent again": `
0 worker v {"x":1,"y":0}
0 task a {"x":0,"y":0,"budget":5}
@ 0
> assigned a to v 1km at 1
0.5 task_declined a {"worker":"v"}
0.7 task a {"x":0,"y":0,"budget":50}
0.8 worker w {"x":9,"y":0}
@ 1
> revoked a declined
> assigned a to w 9km at 10
0.5 task_declined a {"worker":"v"}
@ 2`,

	"a worker who leaves keeps the stop that has started, and dependents go with the other": `
0 worker v {"x":0,"y":0,"skills":["p"],"max_tasks":2}
0 worker w {"x":0,"y":0,"skills":["q"]}
0 task a {"x":0,"y":0,"skills":["p"],"start_by":1767600000000}
@ 0
> assigned a to v 0km at 0
1 task b {"x":1,"y":0,"skills":["p"]}
1 task c {"x":1,"y":0,"skills":["q"],"depends_on":["b"]}
@ 1
> assigned b to v 1km at 11
> assigned c to w 1km at 21
> planned v a@0 b@11
5 worker_left v
@ 5
> revoked b worker_left
> revoked c prerequisite_revoked
> planned v a@0`,

	"a late worker_left revokes a stop that has since been taken for done": `
0 worker w {"x":0,"y":0}
0 task a {"x":3,"y":0}
@ 0
> assigned a to w 3km at 3
@ 14
2 worker_left w
@ 15
> revoked a worker_left`,

	"a late worker keeps its stop and gets no more until it can": `
0 worker w {"x":0,"y":0,"max_tasks":2}
0 task a {"x":5,"y":0,"start_by":1767601200000}
@ 0
> assigned a to w 5km at 5
1 worker w {"x":-5,"y":0,"max_tasks":2}
1 task b {"x":5,"y":0,"start_after":1767601800000}
@ 1
2 worker w {"x":4,"y":0,"max_tasks":2}
@ 2
> assigned b to w 0km at 30
> planned w a@3 b@30`,

	"old events are ignored, and those stamped ahead wait": `
2 worker w {"x":1,"y":0}
@ 2
1 worker w {"x":9,"y":0}
1 worker_left w
2 task_cancelled early
@ 3
1 task early {"x":0,"y":0}
6 task a {"x":0,"y":0}
@ 4
@ 6
> assigned a to w 1km at 7`,

	"an expired task opens anew, and an old cancellation does not touch it": `
0 task a {"x":0,"y":0}
@ 0
@ 60
> expired a no_worker_in_reach
61 task_cancelled a
0 task a {"x":0,"y":0}
62 task a {"x":0,"y":0}
@ 62
61 task_cancelled a
63 worker w {"x":0,"y":0}
@ 63
> assigned a to w 0km at 63`,

	"a prerequisite is remembered for a time": `
0 worker w {"x":0,"y":0}
0 task a {"x":0,"y":0}
@ 0
> assigned a to w 0km at 0
@ 30
200 task a {"x":0,"y":0}
200 task b {"x":0,"y":0,"depends_on":["a"]}
@ 200
> assigned b to w 0km at 200
400 task c {"x":0,"y":0,"depends_on":["a"]}
@ 400
@ 460
> expired c prerequisite_unmet`,

	"a cycle expires at once, and what waits for it in its time": `
0 task a {"x":0,"y":0,"depends_on":["b"]}
0 task c {"x":0,"y":0,"depends_on":["a"]}
@ 0
1 task b {"x":0,"y":0,"depends_on":["a"]}
@ 1
> expired a dependency_cycle
> expired b dependency_cycle
@ 60
> expired c prerequisite_unmet`,

	"mistakes and limits cost only their own event": `
0 task a {"x":0,"y":0,"expires_at":"2093-01-01T00:00:00Z"}
@ 0
0 task a {"x":1,"y":0}
1 worker w {"lat":0,"lon":0}
1 task b {"x":0,"y":0}
1 task c {"x":0,"y":0}
1 task d {"x":0,"y":0}
1 task e {"x":0,"y":0}
2 task_cancelled b
2 task_cancelled c
2 task_cancelled d
@ 2
> refused a conflict
> refused e market_full
> refused w mixed_places
@ 600
> expired a too_late`,
}
