package diagnose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// These keep a detail within MaxDetailBytes.
const (
	maxNames     = 4
	maxNameBytes = 64
)

func unmetDetail(ids []string) string {
	if len(ids) == 1 {
		return "its prerequisite " + clip(ids[0]) + " was not assigned"
	}
	return "its prerequisites " + list(ids, "and") + " were not assigned"
}

func (q *inquiry) reachDetail() string {
	switch {
	case q.decliners() > 0:
		return "every worker in reach had declined it"
	case q.anyOnShift():
		return "it was outside the radius of every worker on shift"
	case len(q.task.DependsOn) > 0:
		return "no worker was on shift once its prerequisites were assigned"
	}
	return "no worker was on shift while it waited"
}

// missingDetail names the skills that nobody had or, failing that, one that too few had.
func missingDetail(t *model.Task, open []int) string {
	var nobody []string
	var scarce string
	for _, i := range open {
		need := t.Needs[i]
		same := func(n model.Need) bool { return n.Skill == need.Skill }
		// A skill's needs are covered in order, so those before the first open one count its holders.
		holders := count(t.Needs[:i], same)
		if holders == 0 {
			nobody = append(nobody, need.Label)
		} else if scarce == "" {
			scarce = fmt.Sprintf("it needs %d workers with %s, and only %d in reach had it", count(t.Needs, same), clip(need.Label), holders)
		}
	}
	if len(nobody) == 0 {
		return scarce
	}
	return "no worker in reach had " + list(nobody, "or")
}

func count(needs []model.Need, match func(model.Need) bool) (n int) {
	for _, need := range needs {
		if match(need) {
			n++
		}
	}
	return n
}

func sizeDetail(t *model.Task, exact bool) string {
	if !exact {
		return fmt.Sprintf("no crew within its max_crew of %d was found to cover its skills", t.MaxCrew)
	}
	return fmt.Sprintf("the workers in reach could not cover its skills within its max_crew of %d", t.MaxCrew)
}

func (q *inquiry) lateDetail() string {
	switch t := q.task; {
	case q.stop.Earliest > t.StartBy:
		return "its prerequisites end after its start_by"
	case q.life.From > t.StartBy:
		return "its start_by had passed before a round could assign it"
	}
	var causes []string
	counts, more := q.hindrances()
	for o := timeline.StartBy; o <= absent; o++ {
		if n := counts[o]; n > 0 {
			causes = append(causes, fmt.Sprint(n, " ", obstacleText[o]))
		}
	}
	if len(causes) == 0 {
		return "the workers with its skills were never available to start together"
	}
	workers := "workers"
	if more {
		workers = fmt.Sprint(mostCounted, " nearest workers")
	}
	return "of the " + workers + " who might have done it, " + strings.Join(causes, "; ")
}

func budgetDetail(t *model.Task, c cover.Result) string {
	crew := "the cheapest crew"
	if !c.Exact {
		crew += " found"
	}
	return fmt.Sprintf("%s cost %s, and the budget is %s", crew, amount(c.Cost), amount(t.Budget))
}

func busyDetail(w *model.Worker, exact bool) string {
	doing := "had another task"
	if len(w.Stops) > 0 {
		doing = "has task " + clip(w.Stops[0].ID)
	}
	crew := "every crew"
	if !exact {
		crew += " found"
	}
	return fmt.Sprintf("%s within the budget needed a busy worker, such as %s, who %s", crew, clip(w.ID), doing)
}

func amount(m model.Money) string { return strconv.FormatFloat(m.Float(), 'f', -1, 64) }

// list gives "a, b or c", with a count in place of the names past maxNames.
func list(names []string, conjunction string) string {
	shown := slices.Clone(names[:min(len(names), maxNames)])
	for i, name := range shown {
		shown[i] = clip(name)
	}
	if more := len(names) - len(shown); more > 0 {
		shown = append(shown, fmt.Sprint(more, " more"))
	}
	last := len(shown) - 1
	if last == 0 {
		return shown[0]
	}
	return strings.Join(shown[:last], ", ") + " " + conjunction + " " + shown[last]
}

func clip(name string) string {
	if len(name) <= maxNameBytes {
		return name
	}
	return strings.ToValidUTF8(name[:maxNameBytes], "") + "…"
}
