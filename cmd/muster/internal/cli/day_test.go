package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// dayCase is one entry of testdata/examples/day/answers.json.
type dayCase struct {
	Group, File, Flags, Why string
	Until                   time.Time // if set, later decisions do not count
	Answer                  map[string]dayAnswer
}

// dayAnswer is what must become of one task. A field that is absent asks nothing.
type dayAnswer struct {
	Crew        []string  // as last announced, by id
	Start, Drop time.Time // as last announced, to within a minute
	AssignedBy  time.Time `json:"assigned_by"`
	Never       []string  // workers who at no time get it
	NotBecause  []string  `json:"not_because"` // its last decision has a reason, which is none of these
	Story       []string  // the decisions about it in order, each as type or type:reason
}

// dayDecision is as much of a printed decision as the answers speak of.
type dayDecision struct {
	Type, Task, Reason string
	Time, Start        time.Time
	DropStart          time.Time `json:"drop_start"`
	Crew               []struct{ Worker string }
	Stops              []struct {
		Task, Kind string
		Start      time.Time
	}
}

// dayFate is what became of one task.
type dayFate struct {
	crew, ever, story       []string
	start, drop, assignedAt time.Time
	reason                  string
}

func TestADaysCasesGiveTheirAnswers(t *testing.T) {
	dir := filepath.Join(repoRoot, "testdata", "examples", "day")
	text, err := os.ReadFile(filepath.Join(dir, "answers.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []dayCase
	in := json.NewDecoder(bytes.NewReader(text))
	in.DisallowUnknownFields() // or a misspelt demand would ask nothing
	if err := in.Decode(&cases); err != nil || len(cases) == 0 {
		t.Fatal(err, cases)
	}
	for _, c := range cases {
		for _, shards := range []string{"1", "4"} {
			t.Run(fmt.Sprintf("%s/%s %s on %s", c.Group, c.File, c.Flags, shards), func(t *testing.T) {
				args := append([]string{"run", filepath.Join(dir, c.File), "--round", "1m", "--shards", shards, "--out", "-"}, strings.Fields(c.Flags)...)
				decisions := runDay(t, args, c.Until)
				for task, answer := range c.Answer {
					if fate := fateOf(task, decisions); !answer.heldBy(&fate) {
						t.Errorf("%s: task %s came to %+v, want %+v", c.Why, task, fate, answer)
					}
				}
			})
		}
	}
}

func runDay(t *testing.T, args []string, until time.Time) (decisions []dayDecision) {
	t.Helper()
	muster := exec.CommandContext(t.Context(), "muster", args...)
	muster.Stderr = t.Output()
	out, err := muster.Output()
	for in := json.NewDecoder(bytes.NewReader(out)); err == nil && in.More(); {
		var d dayDecision
		if err = in.Decode(&d); until.IsZero() || !d.Time.After(until) {
			decisions = append(decisions, d)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return decisions
}

func fateOf(task string, decisions []dayDecision) (f dayFate) {
	for _, d := range decisions {
		for _, stop := range d.Stops {
			switch {
			case stop.Task != task:
			case stop.Kind == "drop":
				f.drop = stop.Start
			default:
				f.start = stop.Start
			}
		}
		if d.Task != task {
			continue
		}
		f.story, f.reason = append(f.story, d.Type+":"+d.Reason), d.Reason
		switch d.Type {
		case "assigned":
			f.crew, f.start, f.drop, f.assignedAt = nil, d.Start, d.DropStart, d.Time
			for _, m := range d.Crew {
				f.crew, f.ever = append(f.crew, m.Worker), append(f.ever, m.Worker)
			}
			slices.Sort(f.crew)
		case "revoked", "expired":
			f.crew, f.start, f.drop = nil, time.Time{}, time.Time{}
		}
	}
	return f
}

func (a *dayAnswer) heldBy(f *dayFate) bool {
	near := func(want, got time.Time) bool { return want.IsZero() || got.Sub(want).Abs() <= 61*time.Second }
	return near(a.Start, f.start) && near(a.Drop, f.drop) &&
		(a.Crew == nil || slices.Equal(f.crew, a.Crew)) &&
		(a.AssignedBy.IsZero() || !f.assignedAt.IsZero() && !f.assignedAt.After(a.AssignedBy)) &&
		!slices.ContainsFunc(a.Never, func(worker string) bool { return slices.Contains(f.ever, worker) }) &&
		(a.NotBecause == nil || f.reason != "" && !slices.Contains(a.NotBecause, f.reason)) &&
		(a.Story == nil || slices.EqualFunc(f.story, a.Story, strings.HasPrefix))
}
