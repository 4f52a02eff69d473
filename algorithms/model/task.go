package model

import (
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// Task is a task's terms, with the market's defaults filled in, and its assignment if it has one.
type Task struct {
	ID      string
	Arrived Time // the time of its latest task event
	Opened  Time // the round in which it last became pending
	Place   schemas.Place
	At      Point

	Needs      []Need // in the task's order; a skill that appears twice needs two members
	Mask       Mask
	Budget     Money
	ExpiresAt  Time
	StartAfter Time // Always if there is no limit
	StartBy    Time // Never if there is no limit
	DurationMs Time
	MaxCrew    int
	DependsOn  []string // distinct, sorted
	Category   string
	Meta       []schemas.Pair[string]
	Declined   []string // workers who may not be offered it, sorted
	Capped     bool     // ExpiresAt is the market's longest wait, not the task's own

	// Set while the task is assigned.
	Awaited    bool // an assigned task starts after this one ends, so it may not be delayed
	Unblocked  bool // a prerequisite was reported complete and none is left to end, so it may be brought forward
	Crew       []string
	Start, End Time
}

// NewTask resolves a task event.
func NewTask(e *schemas.Event, s *Settings) Task {
	terms := e.Task
	t := Task{
		ID: e.ID, Arrived: e.Time, Place: terms.Place, At: PointOf(terms.Place),
		Budget:     terms.Budget.Or(s.Defaults.Budget),
		StartAfter: terms.StartAfter.Or(Always),
		StartBy:    terms.StartBy.Or(Never),
		DurationMs: ms(s.Defaults.Duration),
		MaxCrew:    min(terms.MaxCrew.Or(max(1, len(terms.Skills))), schemas.MaxSkills), // so that a decision fits a record
		DependsOn:  slices.Compact(slices.Sorted(slices.Values(terms.DependsOn))),
		Category:   terms.Category, Meta: byKey(terms.Meta),
	}
	if terms.DurationS.Set {
		t.DurationMs = Time(math.Round(terms.DurationS.Value * 1000))
	}
	t.ExpiresAt = terms.ExpiresAt.Or(terms.StartBy.Or(max(e.Time, t.StartAfter) + ms(s.Defaults.Expiry)))
	if longest := e.Time + ms(s.MaxWait); t.ExpiresAt > longest {
		t.ExpiresAt, t.Capped = longest, true
	}
	t.Needs = slices.Grow(t.Needs, len(terms.Skills))
	for _, name := range terms.Skills {
		t.Needs = append(t.Needs, needOf(name))
	}
	t.Mask = TaskMask(t.Needs)
	return t
}

func needOf(name string) Need {
	n := Need{SkillOf(name), strings.TrimSpace(name)}
	if folded := n.Skill.Value(); folded == n.Label {
		n.Label = folded // the same text, which does not keep the event in memory
	}
	return n
}

// TaskMask is the mask of a task with these needs.
func TaskMask(needs []Need) Mask {
	if len(needs) == 0 {
		return unskilled
	}
	var mask Mask
	for _, n := range needs {
		mask |= MaskOf(n.Skill)
	}
	return mask
}

// DeclinedBy reports whether the worker has declined the task.
func (t *Task) DeclinedBy(w *Worker) bool {
	if len(t.Declined) == 0 {
		return false
	}
	_, found := slices.BinarySearch(t.Declined, w.ID)
	return found
}

// Leeway gives the starts to which a round may move an assigned task. Only a
// task with one member moves, and never toward the tasks that it waits for or
// that wait for it: so each worker's plan can be timed without seeing another's.
func (t *Task) Leeway(now Time, rule Dependencies) (earliest, latest Time) {
	if t.Start <= now || len(t.Crew) > 1 {
		return t.Start, t.Start
	}
	earliest, latest = max(t.StartAfter, now), t.StartBy
	if rule == AfterFinished && len(t.DependsOn) > 0 && !t.Unblocked {
		earliest = t.Start
	}
	if t.Awaited {
		latest = t.Start
	}
	return earliest, latest
}
