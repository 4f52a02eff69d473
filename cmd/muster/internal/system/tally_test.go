//go:build faults

package system

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

// tally is what a market's decisions show of its promises. It shares no code with the rule checker.
type tally struct {
	decisions, repeats, crews int
	lost, doubled             []string
}

// tallyOf judges the decisions on the load's first ticks.
func tallyOf(all []schemas.Decision, ticks int) (y tally) {
	first, fate, booked := map[string][]byte{}, map[string]schemas.DecisionType{}, map[string][]schemas.Decision{}
	for _, d := range all {
		text := d.AppendJSON(nil)
		if earlier, repeated := first[d.ID]; repeated {
			if y.repeats++; !bytes.Equal(earlier, text) {
				y.doubled = append(y.doubled, fmt.Sprintf("decision %s is both %s and %s", d.ID, earlier, text))
			}
			continue
		}
		first[d.ID] = text
		// A task that is posted again may expire again; nothing follows an assignment.
		if fate[d.Task] == schemas.Assigned {
			y.doubled = append(y.doubled, fmt.Sprintf("task %s was assigned and then %s", d.Task, d.Type))
		} else if d.Task != "" {
			fate[d.Task] = d.Type
		}
		for _, member := range d.Crew {
			booked[member.Worker] = append(booked[member.Worker], d)
		}
		if len(d.Crew) > 1 {
			y.crews++
		}
	}
	y.decisions, y.lost, y.doubled = len(first), lostOf(fate, ticks), append(y.doubled, overlaps(booked)...)
	return y
}

func lostOf(fate map[string]schemas.DecisionType, ticks int) (lost []string) {
	for n := range ticks {
		if fate[probeTask(n)] != schemas.Assigned {
			lost = append(lost, probeTask(n))
		}
		for _, task := range poolTasks(n) {
			if fate[task] == "" {
				lost = append(lost, task)
			}
		}
	}
	return lost
}

// overlaps finds workers who were given a task before their last had ended: each may hold only one.
func overlaps(booked map[string][]schemas.Decision) (found []string) {
	for worker, stops := range booked {
		slices.SortFunc(stops, func(a, b schemas.Decision) int { return cmp.Compare(a.Time, b.Time) })
		for i := 1; i < len(stops); i++ {
			if stops[i].Time < stops[i-1].End {
				found = append(found, fmt.Sprintf("worker %s held both %s and %s", worker, stops[i-1].Task, stops[i].Task))
			}
		}
	}
	return found
}

func TestTheTallyCanFail(t *testing.T) {
	assigned := func(id, task, worker string, at schemas.Time) schemas.Decision {
		return schemas.Decision{Type: schemas.Assigned, ID: id, Task: task, Time: at, End: at + 10, Crew: []schemas.Member{{Worker: worker}}}
	}
	jobs := poolTasks(0)
	sound := []schemas.Decision{assigned("1", probeTask(0), "p", 0), assigned("2", jobs[0], "w", 0), assigned("3", jobs[1], "w", 10)}
	for name, c := range map[string]struct {
		decisions     []schemas.Decision
		lost, doubled int
	}{
		"a repeat":           {append(slices.Clone(sound), sound[0]), 0, 0},
		"a lost probe":       {sound[1:], 1, 0},
		"a lost task":        {sound[:2], 1, 0},
		"a changed repeat":   {append(slices.Clone(sound), assigned("2", jobs[0], "v", 0)), 0, 1},
		"a task given twice": {append(slices.Clone(sound), assigned("4", jobs[0], "v", 0)), 0, 1},
		"a busy worker":      {append(slices.Clone(sound), assigned("4", "other", "w", 19)), 0, 1},
	} {
		if y := tallyOf(c.decisions, 1); len(y.lost) != c.lost || len(y.doubled) != c.doubled {
			t.Errorf("%s: lost %v, doubled %v", name, y.lost, y.doubled)
		}
	}
}
