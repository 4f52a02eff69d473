package explain_test

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/consumers/explain"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

func options(algorithm string) replay.Options {
	o := testkit.Options(algorithm)
	o.Settings.Round = time.Minute
	return o
}

func told(t *testing.T, events []schemas.Event, o replay.Options, id string) *explain.Task {
	t.Helper()
	return testrecord.Must(explain.FromEvents(t.Context(), testkit.InOrder(events), o, id))(t)
}

// wantStory looks for some phrases, in order.
func wantStory(t *testing.T, task *explain.Task, status state.TaskStatus, phrases ...string) {
	t.Helper()
	if task == nil {
		t.Fatal("there is no story")
	}
	story := strings.Join(task.Story, "\n")
	if task.Status != status {
		t.Errorf("it is %s, not %s:\n%s", task.Status, status, story)
	}
	rest := story
	for _, phrase := range phrases {
		var found bool
		if _, rest, found = strings.Cut(rest, phrase); !found {
			t.Fatalf("%q is missing or out of place:\n%s", phrase, story)
		}
	}
}

const (
	ann = `{"type":"worker","id":"ann","x":0,"y":0,"skills":["gas"],"speed_kmh":60,"radius_km":10}` + "\n"
	job = `{"type":"task","id":"job","x":5,"y":0,"skills":["gas"],"budget":20,"expires_at":"2026-01-05T08:10:00Z"}` + "\n"
)

func jobWith(old, changed string) string { return strings.Replace(job, old, changed, 1) }

// Each input is a small change away from ann and job, where she gets it. So its reason is the only true one.
func TestEachReasonForExpiring(t *testing.T) {
	wantStory(t, told(t, testkit.Parse(t, ann+job), options("best"), "job"), state.Assigned)
	for reason, c := range map[schemas.Reason]struct {
		algorithm, events string
		phrases           []string
	}{
		schemas.ReasonNoWorkerInReach: {"best", strings.Replace(ann, `"radius_km":10`, `"radius_km":4`, 1) + job,
			[]string{"worker ann, 5 km away with a radius of 4 km"}},
		schemas.ReasonMissingSkill: {"best", ann + jobWith(`["gas"]`, `["gas","roof"]`),
			[]string{"1 worker was in reach", "short of roof", "Worker ann, 5 km away with gas, was free"}},
		schemas.ReasonTooLate: {"best", ann + jobWith(`"budget"`, `"start_by":"2026-01-05T08:04:00Z","budget"`),
			[]string{"Worker ann, 5 km away with gas, could not arrive by start_by"}},
		schemas.ReasonOverBudget: {"best", ann + jobWith(`20`, `3.5`),
			[]string{"was ann, at a pay of 5, which is 1.50 over the budget of 3.50"}},
		schemas.ReasonWorkersBusy: {"best", ann + job + `{"type":"task","id":"rich","x":1,"y":0,"skills":["gas"],"budget":90}`,
			[]string{"Worker ann, whom it needed, was taken by task rich"}},
		schemas.ReasonPrerequisiteUnmet: {"best", ann + jobWith(`"budget"`, `"depends_on":["survey"],"budget"`),
			[]string{"It waited for task survey, which the market did not know"}},
		schemas.ReasonDependencyCycle: {"best", ann + jobWith(`"budget"`, `"depends_on":["egg"],"budget"`) + `{"type":"task","id":"egg","x":5,"y":0,"depends_on":["job"]}`,
			[]string{"egg and job wait for each other"}},
		schemas.ReasonNotChosen: {"closest", ann + strings.Replace(ann, "ann", "bob", 1) + jobWith(`["gas"]`, `["gas","gas"]`),
			[]string{"closest leaves this task alone", "was ann and bob, at a pay of 10, which is within the budget"}},
	} {
		t.Run(string(reason), func(t *testing.T) {
			t.Parallel()
			events, o := testkit.Parse(t, c.events), options(c.algorithm)
			task := testrecord.Must(explain.FromRecord(t.Context(), testrecord.Dispatched(t, events, o).Record(record.Span{}), "job", nil))(t)
			wantStory(t, task, state.Expired, append([]string{"it was posted", fmt.Sprintf("it expired (%s)", reason)}, c.phrases...)...)
			if again := told(t, events, o, "job"); task.Reason != reason || !reflect.DeepEqual(task, again) {
				t.Errorf("from the record: %+v\nfrom the events: %+v", task, again)
			}
		})
	}
}

func TestARivalIsNamedAfterItHasEnded(t *testing.T) {
	events := testkit.Parse(t, ann+jobWith(`"budget"`, `"start_by":"2026-01-05T08:06:00Z","budget"`)+
		`{"type":"task","id":"quick","x":-2,"y":0,"skills":["gas"],"budget":90,"duration_s":60}`)
	wantStory(t, told(t, events, options("best"), "job"), state.Expired, "workers_busy", "Worker ann, whom it needed, was taken by task quick")
}

func TestACrewItsPayTheNextBestAndARevocation(t *testing.T) {
	events := testkit.Parse(t, ann+job+`
		{"type":"worker","id":"bob","x":-2,"y":0,"skills":["gas"],"fees":{"gas":1.25}}
		{"type":"task_declined","id":"job","worker":"ann","time":"2026-01-05T08:02:00Z"}
		{"type":"task","id":"job","x":9,"y":0,"time":"2026-01-05T08:03:00Z"}
		{"type":"task_completed","id":"job","time":"2026-01-05T08:30:00Z"}`)
	task := told(t, events, options("best"), "job")
	wantStory(t, task, state.Done,
		"At 2026-01-05T08:00:00Z it was posted", "It needs gas, has a budget of 20",
		"assigned to ann, to start at 2026-01-05T08:05:00Z, for a pay of 5 and a utility of 15",
		"bob, at a pay of 8.25, which is within the budget, and 3.25 more than its crew",
		"worker ann declined it", "taken back from ann, because a member declined it",
		"assigned to bob", "Worker bob brings gas, goes 7 km out of its way and is paid 8.25", "could not have made a crew",
		"event of 2026-01-05T08:03:00Z was rejected: the task is assigned", "reported complete")
	if task.End != "2026-01-05T08:30:00.000Z" || !reflect.DeepEqual(task.Crew, []string{"bob"}) {
		t.Errorf("%+v", task)
	}
}

func TestWhatItWaitedFor(t *testing.T) {
	events := testkit.Parse(t, jobWith(`"budget"`, `"depends_on":["survey"],"budget"`)+`
		{"type":"worker","id":"sam","x":5,"y":0,"skills":["survey"],"time":"2026-01-05T08:01:00Z"}
		{"type":"task","id":"survey","x":5,"y":0,"skills":["survey"],"time":"2026-01-05T08:02:00Z"}
		`+strings.Replace(ann, `"x"`, `"time":"2026-01-05T08:04:00Z","x"`, 1))
	wantStory(t, told(t, events, options("best"), "job"), state.Assigned,
		"08:00:00Z it was left waiting: its prerequisite survey", "08:02:00Z it was left waiting: no worker in reach had gas",
		"assigned to ann", "before the end of task survey, at 2026-01-05T08:32:00Z")
}

func TestIdsThatAreNoTask(t *testing.T) {
	events := testkit.Parse(t, ann+job+`{"type":"task","id":"lost","lat":1,"lon":1,"time":"2026-01-05T08:01:00Z"}`)
	if task := told(t, events, options("best"), "ann"); task != nil {
		t.Errorf("a worker's id gave %+v", task)
	}
	wantStory(t, told(t, events, options("best"), "lost"), explain.Unknown, "was rejected: this market's places are x and y")
}

func TestALongStoryKeepsBothEnds(t *testing.T) {
	events := testkit.Parse(t, job)
	for i := range 500 {
		events = append(events, schemas.Event{Type: schemas.TaskDeclined, ID: "job", Time: testkit.Epoch + schemas.Time(i), DeclinedBy: fmt.Sprint("w", i)})
	}
	task := told(t, events, options("best"), "job")
	if wantStory(t, task, state.Expired, "it was posted", "sentences are left out", "w499 declined", "it expired"); len(task.Story) > 201 {
		t.Errorf("it has %d sentences", len(task.Story))
	}
}

func TestASpanOfAnArchive(t *testing.T) {
	t.Parallel()
	events := testkit.Parse(t, job+strings.Replace(ann, `"x"`, `"time":"2026-01-05T08:04:00Z","x"`, 1))
	archive := testrecord.Dispatched(t, events, options("best")).Archive(record.Span{})
	over := func(span record.Span) *explain.Task {
		r := testrecord.Must(record.FromArchive(bytes.NewReader(archive), span))(t)
		return testrecord.Must(explain.FromRecord(t.Context(), r, "job", nil))(t)
	}
	middle := schemas.Some(testkit.Epoch + 120_000)
	wantStory(t, over(record.Span{To: middle}), state.Pending, "it was posted", "it is pending: no worker was on shift", "No worker was on shift by then")
	wantStory(t, over(record.Span{From: middle}), state.Assigned, "Before this story begins", "was still pending", "It needs gas", "assigned to ann")
}

// Every task of a mixed input has a story, which tells each of its decisions.
func TestStoriesAgreeWithDecisions(t *testing.T) {
	for seed := range uint64(3) {
		events, o := testkit.Mixed(seed, 15), options("greedy")
		o.Shards, o.Settings.Round = 1+int(seed), 5*time.Minute
		phrases := map[string][]string{}
		for _, d := range testkit.Replay(t, events, o).Decisions {
			verb := map[schemas.DecisionType]string{schemas.Assigned: "was assigned", schemas.Revoked: "was taken back", schemas.Expired: "expired (" + string(d.Reason)}[d.Type]
			if d.Task != "" {
				phrases[d.Task] = append(phrases[d.Task], fmt.Sprintf("in round %d, it %s", d.Round, verb))
			}
		}
		for id, want := range phrases {
			task := told(t, events, o, id)
			if wantStory(t, task, task.Status, want...); task.Status == state.Pending || task.Status == explain.Unknown {
				t.Errorf("seed %d: task %s ends %s", seed, id, task.Status)
			}
		}
	}
}
