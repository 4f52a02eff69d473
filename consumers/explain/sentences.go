package explain

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// maxNames bounds each list in a story.
const maxNames = 10

func eventSentence(e *schemas.Event, again bool) string {
	what := "it was posted"
	switch {
	case e.Type == schemas.TaskCancelled:
		what = "it was cancelled"
	case e.Type == schemas.TaskCompleted:
		what = "it was reported complete"
	case e.Type == schemas.TaskDeclined:
		what = "worker " + e.DeclinedBy + " declined it"
	case again:
		what += " again"
	}
	return fmt.Sprintf("At %s %s.", clock(e.Time), what)
}

func termsSentence(t *model.Task) string {
	var skills []string
	for _, need := range t.Needs {
		skills = append(skills, need.Label)
	}
	clauses := []string{"needs no particular skill", "has a budget of " + amount(t.Budget)}
	if len(skills) > 0 {
		clauses[0] = "needs " + list(skills)
	}
	if t.MaxCrew < len(skills) {
		clauses = append(clauses, "takes a crew of at most "+strconv.Itoa(t.MaxCrew))
	}
	if len(t.DependsOn) > 0 {
		clauses = append(clauses, "depends on "+list(t.DependsOn))
	}
	if t.StartAfter != model.Always {
		clauses = append(clauses, "may start from "+clock(t.StartAfter))
	}
	if t.StartBy != model.Never {
		clauses = append(clauses, "must start by "+clock(t.StartBy))
	}
	return fmt.Sprintf("It %s, and can be assigned until %s.", strings.Join(clauses, ", "), clock(t.ExpiresAt))
}

var revocationCauses = map[schemas.Reason]string{
	schemas.ReasonCancelled:           "it was cancelled",
	schemas.ReasonDeclined:            "a member declined it",
	schemas.ReasonWorkerLeft:          "a member left before it started",
	schemas.ReasonPrerequisiteRevoked: "a task that it depends on was revoked",
}

func decisionSentences(d *schemas.Decision) []string {
	when := fmt.Sprintf("At %s, in round %d,", clock(d.Time), d.Round)
	switch d.Type {
	case schemas.Revoked:
		return []string{fmt.Sprintf("%s it was taken back from %s, because %s.", when, list(d.Workers), revocationCauses[d.Reason])}
	case schemas.Expired:
		return []string{fmt.Sprintf("%s it expired (%s): %s.", when, d.Reason, d.Detail)}
	case schemas.Assigned:
		names := make([]string, len(d.Crew))
		for i := range d.Crew {
			names[i] = d.Crew[i].Worker
		}
		said := []string{fmt.Sprintf("%s it was assigned to %s, to start at %s, for a pay of %s and a utility of %s.",
			when, list(names), clock(d.Start), amount(payOf(d)), amount(d.Utility))}
		for i := range d.Crew[:min(len(d.Crew), maxNames)] {
			said = append(said, memberSentence(&d.Crew[i]))
		}
		return said
	default:
		return nil
	}
}

func memberSentence(m *schemas.Member) string {
	brings := ""
	if len(m.Skills) > 0 {
		brings = " brings " + list(m.Skills) + ","
	}
	return fmt.Sprintf("Worker %s%s goes %s out of its way and is paid %s.", m.Worker, brings, distance(m.Km), amount(m.Pay))
}

func payOf(d *schemas.Decision) (pay model.Money) {
	for i := range d.Crew {
		pay += d.Crew[i].Pay
	}
	return pay
}

// standing says what state.Market.FindTask gave, after "it" or "which".
func standing(status state.TaskStatus, at model.Time) string {
	switch status {
	case state.Pending:
		return "was still pending"
	case state.Assigned:
		return "was assigned, to end at " + clock(at)
	case state.Done:
		return "ended at " + clock(at)
	case state.Cancelled:
		return "was dropped as cancelled at " + clock(at)
	case state.Expired:
		return "expired at " + clock(at)
	default:
		return "the market did not know"
	}
}

func clock(t model.Time) string { return t.UTC().Format(time.RFC3339Nano) }

// amount gives two decimals, or all six where two would make something look like nothing.
func amount(m model.Money) string {
	if m != 0 && max(m, -m) < schemas.MoneyOf(0.01) {
		return strconv.FormatFloat(m.Float(), 'f', -1, 64)
	}
	return strings.TrimSuffix(strconv.FormatFloat(m.Float(), 'f', 2, 64), ".00")
}

func distance(km float64) string {
	return strings.TrimSuffix(strconv.FormatFloat(km, 'f', 2, 64), ".00") + " km"
}

func plural(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

func count(n int, one, many string) string { return strconv.Itoa(n) + " " + plural(n, one, many) }

// list gives "a, b and c", with a count in place of the names past maxNames.
func list(names []string) string {
	switch n := len(names); {
	case n < 2:
		return strings.Join(names, "")
	case n > maxNames:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxNames], ", "), n-maxNames)
	default:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
}
