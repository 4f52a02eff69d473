package diagnose_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/muster-dispatch/muster/algorithms/diagnose"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

// events lets a test write @08:10 for a time on the epoch's day.
func events(t *testing.T, lines string) []schemas.Event {
	t.Helper()
	parts := strings.Split(lines, "@")
	for i, part := range parts[1:] {
		parts[i+1] = `"2026-01-05T` + part[:5] + `:00Z"` + part[5:]
	}
	return testkit.Parse(t, strings.Join(parts, ""))
}

// In each input one thing keeps task t from a crew. Delay-Planning forms no crew
// of two, so it passes over any task that needs one.
var reasons = []struct {
	name, events string
	reason       schemas.Reason
	detail       string
}{
	{"a prerequisite never came", `
		{"type":"worker","id":"w","x":0,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"depends_on":["permit"]}`,
		schemas.ReasonPrerequisiteUnmet, "its prerequisite permit was not assigned"},
	{"too far", `
		{"type":"worker","id":"w","x":16,"y":0}
		{"type":"task","id":"t","x":0,"y":0}`,
		schemas.ReasonNoWorkerInReach, "it was outside the radius of every worker on shift"},
	{"gone before it came", `
		{"type":"worker","id":"w","x":0,"y":0,"leaves_at":@08:05}
		{"type":"task","id":"t","time":@08:10,"x":0,"y":0}`,
		schemas.ReasonNoWorkerInReach, "no worker was on shift while it waited"},
	{"its crew left", `
		{"type":"worker","id":"w","x":0,"y":0}
		{"type":"task","id":"t","x":1,"y":0,"start_after":@14:00,"start_by":@15:00}
		{"type":"worker_left","id":"w","time":@09:00}`,
		schemas.ReasonNoWorkerInReach, "no worker was on shift while it waited"},
	{"too little travel_km", `
		{"type":"worker","id":"w","x":2,"y":0,"travel_km":1}
		{"type":"task","id":"t","x":0,"y":0}`,
		schemas.ReasonNoWorkerInReach, "no crew had enough travel_km left to come"},
	{"gained the skill only at the end", `
		{"type":"worker","id":"w","x":5,"y":0}
		{"type":"worker","id":"w","time":@08:29,"x":5,"y":0,"skills":["a"]}
		{"type":"task","id":"t","x":0,"y":0,"skills":["a"],"start_by":@08:30}`,
		schemas.ReasonTooLate, "of the workers who might have done it, 1 could not arrive by start_by"},
	{"came near after it had expired", `
		{"type":"worker","id":"w","x":40,"y":0}
		{"type":"worker","id":"w","time":"2026-01-05T08:10:40Z","x":1,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"expires_at":"2026-01-05T08:10:20Z"}`,
		schemas.ReasonTooLate, "of the workers who might have done it, 1 came into reach, or changed its terms, too late"},
	{"too dear, though its prerequisite ended after everyone had gone", `
		{"type":"worker","id":"a","x":0,"y":0,"leaves_at":@08:05}
		{"type":"worker","id":"b","x":3,"y":0,"leaves_at":@08:05}
		{"type":"task","id":"first","x":0,"y":0}
		{"type":"task","id":"t","x":9,"y":0,"budget":1,"depends_on":["first"]}
		{"type":"task_completed","id":"first","time":@08:20}`,
		schemas.ReasonOverBudget, "the cheapest crew cost 6, and the budget is 1"},
	{"came near only at the end", `
		{"type":"worker","id":"w","x":40,"y":0}
		{"type":"worker","id":"w","time":@08:29,"x":3,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"start_by":@08:30}`,
		schemas.ReasonTooLate, "of the workers who might have done it, 1 could not arrive by start_by"},
	{"declined", `
		{"type":"worker","id":"w","x":1,"y":0}
		{"type":"task","id":"t","x":0,"y":0}
		{"type":"task_declined","id":"t","time":@08:01,"worker":"w"}`,
		schemas.ReasonNoWorkerInReach, "every worker in reach had declined it"},
	{"skills that nobody had", `
		{"type":"worker","id":"w","x":0,"y":0,"skills":["s1"]}
		{"type":"worker","id":"far","x":99,"y":0,"skills":["s4"]}
		{"type":"task","id":"t","x":0,"y":0,"skills":["s1","s4","S5","s4"]}`,
		schemas.ReasonMissingSkill, "no worker in reach had s4 or S5"},
	{"too few for a repeated skill", `
		{"type":"worker","id":"w","x":0,"y":0,"skills":["lift"]}
		{"type":"task","id":"t","x":0,"y":0,"skills":["lift","lift","lift"]}`,
		schemas.ReasonMissingSkill, "it needs 3 workers with lift, and only 1 in reach had it"},
	{"max_crew too small", `
		{"type":"worker","id":"a","x":0,"y":0,"skills":["a"]}
		{"type":"worker","id":"b","x":0,"y":0,"skills":["b"]}
		{"type":"task","id":"t","x":0,"y":0,"skills":["a","b"],"max_crew":1}`,
		schemas.ReasonMissingSkill, "the workers in reach could not cover its skills within its max_crew of 1"},
	{"each limit of time and distance", `
		{"type":"worker","id":"slow","x":10,"y":0}
		{"type":"worker","id":"hurried","x":0,"y":0,"finish_by":@08:29}
		{"type":"worker","id":"tired","x":2,"y":0,"travel_km":1}
		{"type":"worker","id":"latecomer","time":@08:09,"x":1,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"start_by":@08:10}`,
		schemas.ReasonTooLate, "of the workers who might have done it, 2 could not arrive by start_by; 1 could not be done by finish_by; 1 had too little travel_km left"},
	{"expired between rounds", `
		{"type":"worker","id":"w","x":0,"y":0}
		{"type":"task","id":"t","time":"2026-01-05T08:00:10Z","x":0,"y":0,"expires_at":"2026-01-05T08:00:20Z"}`,
		schemas.ReasonTooLate, "it had expired before a round could assign it"},
	{"a prerequisite ends too late", `
		{"type":"worker","id":"a","x":0,"y":0}
		{"type":"worker","id":"b","x":0,"y":0}
		{"type":"task","id":"first","x":0,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"depends_on":["first"],"start_by":@08:20}`,
		schemas.ReasonTooLate, "its prerequisites end after its start_by"},
	{"one left before the other came", `
		{"type":"worker","id":"a","x":0,"y":0,"skills":["a"]}
		{"type":"worker_left","id":"a","time":@08:10}
		{"type":"worker","id":"b","time":@08:20,"x":0,"y":0,"skills":["b"]}
		{"type":"task","id":"t","x":0,"y":0,"skills":["a","b"]}`,
		schemas.ReasonTooLate, "the workers with its skills were never available to start together"},
	{"too dear, though late by the end", `
		{"type":"worker","id":"w","x":3,"y":0,"skills":["a"],"fees":{"a":7.5}}
		{"type":"task","id":"t","x":0,"y":0,"skills":["a"],"budget":10,"start_by":@08:30}`,
		schemas.ReasonOverBudget, "the cheapest crew cost 10.5, and the budget is 10"},
	{"too dear, though it reported late", `
		{"type":"worker","id":"w","x":3,"y":0}
		{"type":"worker","id":"w","time":@08:29,"x":3,"y":0}
		{"type":"task","id":"t","x":0,"y":0,"budget":1,"start_by":@08:30}`,
		schemas.ReasonOverBudget, "the cheapest crew cost 3, and the budget is 1"},
	{"too dear from where an earlier task left it", `
		{"type":"worker","id":"w","x":0,"y":0}
		{"type":"task","id":"earlier","x":5,"y":0,"duration_s":0}
		{"type":"task","id":"t","time":@08:30,"x":0,"y":0,"budget":1}`,
		schemas.ReasonOverBudget, "the cheapest crew cost 5, and the budget is 1"},
	{"busy throughout", `
		{"type":"worker","id":"w","x":0,"y":0}
		{"type":"worker","id":"dear","x":9,"y":0}
		{"type":"task","id":"long","x":0,"y":0,"budget":5,"duration_s":9000}
		{"type":"task","id":"t","time":@08:01,"x":0,"y":0,"budget":5}`,
		schemas.ReasonWorkersBusy, "every crew within the budget needed a busy worker, such as w, who has task long"},
	{"freed too late, and far away", `
		{"type":"worker","id":"w","x":0,"y":0}
		{"type":"task","id":"away","x":10,"y":0,"duration_s":60}
		{"type":"task","id":"t","time":@08:01,"x":0,"y":0,"start_by":@08:30}`,
		schemas.ReasonWorkersBusy, "every crew within the budget needed a busy worker, such as w, who had another task"},
	{"passed over, and since gone", `
		{"type":"worker","id":"a","x":1,"y":0,"skills":["a"],"leaves_at":@08:10}
		{"type":"worker","id":"b","x":2,"y":0,"skills":["b"]}
		{"type":"worker","id":"b","time":@08:29,"x":2,"y":0,"skills":["b"]}
		{"type":"task","id":"t","x":0,"y":0,"skills":["a","b"],"start_by":@08:30}`,
		schemas.ReasonNotChosen, "free workers could have done it within the budget"},
	{"passed over by a worker with room after its stop", `
		{"type":"worker","id":"w","x":0,"y":0,"max_tasks":2}
		{"type":"task","id":"long","x":0,"y":0,"duration_s":9000}
		{"type":"task","id":"t","time":@08:01,"x":0,"y":0}`,
		schemas.ReasonNotChosen, "free workers could have done it within the budget"},
}

func TestEachReason(t *testing.T) {
	for _, c := range reasons {
		t.Run(c.name, func(t *testing.T) {
			o := testkit.Options("delay-planning")
			o.Settings.Round = time.Minute
			expired := testkit.Replay(t, events(t, c.events), o).Of(schemas.Expired)
			if len(expired) != 1 || expired[0].Task != "t" || expired[0].Reason != c.reason || !strings.HasPrefix(expired[0].Detail+";", c.detail+";") {
				t.Errorf("want %s: %s; got\n%s", c.reason, c.detail, testkit.JSON(expired))
			}
		})
	}
}

func TestDetailsAreBounded(t *testing.T) {
	var names []string
	for i := range 200 {
		names = append(names, fmt.Sprintf(`"%s%d"`, strings.Repeat("語", 80), i))
	}
	for _, field := range []string{"skills", "depends_on"} {
		run := testkit.Replay(t, testkit.Parse(t, `{"type":"worker","id":"w","x":0,"y":0}
			{"type":"task","id":"t","x":0,"y":0,"`+field+`":[`+strings.Join(names, ",")+`]}`), testkit.Options("online-exact"))
		detail := run.Of(schemas.Expired)[0].Detail
		if len(detail) > diagnose.MaxDetailBytes || !utf8.ValidString(detail) || !strings.Contains(detail, "196 more") {
			t.Errorf("%s: %d bytes: %s", field, len(detail), detail)
		}
	}
}

// Online-Exact gives a task any crew that free workers can form, so where workers
// hold one task at a time and never report again, nothing is passed over.
func TestAnAlgorithmThatTakesEveryCrewPassesNothingOver(t *testing.T) {
	seen := map[schemas.Reason]int{}
	for seed := range uint64(150) {
		var input []schemas.Event
		known := map[string]bool{}
		for _, e := range testkit.Mixed(seed, 30) {
			if e.Worker != nil {
				e.Worker.MaxTasks = schemas.Some(1)
			} else if e.Task != nil {
				e.Task.DependsOn = nil
			}
			if !known[e.ID] {
				input, known[e.ID] = append(input, e), true
			}
		}
		o := testkit.Options("online-exact")
		o.Settings.Round = time.Duration(seed%3) * time.Minute
		for _, d := range testkit.Replay(t, input, o).Of(schemas.Expired) {
			if seen[d.Reason]++; d.Reason == schemas.ReasonNotChosen {
				t.Errorf("seed %d: %s is said to have been passed over", seed, d.Task)
			}
		}
	}
	if len(seen) != 5 {
		t.Errorf("the reasons given were %v; want five kinds", seen)
	}
}
