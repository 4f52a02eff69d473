package explain

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/diagnose"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// waiting says why a pending task has no crew so far.
func waiting(m *state.Market, t *model.Task, r rivals) (schemas.Reason, []string) {
	board := m.Problem()
	story := diagnose.Explain(board, t)
	first := fmt.Sprintf("As of %s it is pending: %s.", clock(board.Now), whyWaiting(board, t, story.Finding))
	return story.Reason, append([]string{first}, facts(m, t, story, r)...)
}

func whyWaiting(board *model.Round, t *model.Task, f diagnose.Finding) string {
	s := board.Settings
	if a, err := algorithms.Find(s.Algorithm); err == nil && a.LeavesAlone != nil {
		if why := a.LeavesAlone(t, s); why != "" {
			return fmt.Sprintf("%s; %s leaves this task alone: %s", f.Detail, a.Name, why)
		}
	}
	if f.Reason == schemas.ReasonNotChosen && s.Hold > 0 && s.Algorithm == "best" {
		return fmt.Sprintf("%s, but best may hold a task for up to %v", f.Detail, s.Hold)
	}
	return f.Detail
}

// facts gives what lies behind a finding.
func facts(m *state.Market, t *model.Task, story diagnose.Story, r rivals) (said []string) {
	for _, id := range story.Unmet[:min(len(story.Unmet), maxNames)] {
		_, status, at := m.FindTask(id)
		said = append(said, fmt.Sprintf("It waited for task %s, which %s.", id, standing(status, at)))
	}
	board := m.Problem()
	if t.Opened > t.ExpiresAt {
		return said // no round could offer it to anyone
	}
	if story.InReach == 0 {
		return append(said, nobodySentence(m, t, story.Declined))
	}
	reach := count(story.InReach, "worker was", "workers were") + " in reach"
	if story.Declined > 0 {
		reach += fmt.Sprintf(", apart from %d who had declined it", story.Declined)
	}
	said = append(said, reach+".")
	if len(story.Missing) > 0 {
		said = append(said, fmt.Sprintf("Between them they were short of %s.", list(story.Missing)))
	}
	for _, s := range story.Nearest {
		said = append(said, sightingSentence(s, board))
	}
	if story.Cheapest == nil {
		return said
	}
	said = append(said, fmt.Sprintf("The %s that could have come in time was %s.", cheapest(story.Cheapest), crewPhrase(story.Cheapest, t)))
	if story.Cheapest.OverBudget == 0 {
		said = append(said, takenSentences(story.Cheapest, r)...)
	}
	return said
}

// takenSentences names the tasks that kept a crew's members from coming.
func takenSentences(c *diagnose.Crew, r rivals) (said []string) {
	for _, member := range c.Members {
		tasks := r[member.Worker]
		if len(tasks) == 0 {
			tasks = member.Holds
		}
		if member.Obstacle != "" && len(tasks) > 0 && len(said) < maxNames {
			said = append(said, fmt.Sprintf("Worker %s, whom it needed, was taken by %s %s.", member.Worker, plural(len(tasks), "task", "tasks"), list(tasks)))
		}
	}
	return said
}

func sightingSentence(s diagnose.Sighting, board *model.Round) string {
	who := fmt.Sprintf("Worker %s, %s away", s.Worker, distance(s.Km))
	if len(s.Skills) > 0 {
		who += " with " + list(s.Skills)
	}
	if s.Obstacle != "" {
		return who + ", " + s.Obstacle + "."
	}
	if w := board.Worker(s.Worker); w.Left || w.LeavesAt < board.Now {
		return who + ", could have come until it left."
	}
	return who + ", was free to come."
}

// nobodySentence shows by how much the nearest worker fell short. It visits every worker.
func nobodySentence(m *state.Market, t *model.Task, declined int) string {
	if declined > 0 {
		return count(declined, "worker was", "workers were") + " in reach, and had declined it."
	}
	var nearest *model.Worker
	var shortKm float64
	for w := range m.Available() {
		if km := w.Origin.Km(t.At) - w.RadiusKm; nearest == nil || km < shortKm || km == shortKm && w.ID < nearest.ID {
			nearest, shortKm = w, km
		}
	}
	if nearest == nil {
		return "No worker was on shift by then."
	}
	if shortKm <= 0 {
		return fmt.Sprintf("Worker %s has it in reach, but came on shift too late.", nearest.ID)
	}
	return fmt.Sprintf("The nearest to having it in reach was worker %s, %s away with a radius of %s.",
		nearest.ID, distance(nearest.Origin.Km(t.At)), distance(nearest.RadiusKm))
}

// prerequisitesMet says what an assigned task comes after.
func prerequisitesMet(board *model.Round, t *model.Task) (said []string) {
	for _, id := range t.DependsOn[:min(len(t.DependsOn), maxNames)] {
		if _, end, ok := board.Assigned(id); ok && board.Settings.Dependencies == model.AfterFinished {
			said = append(said, fmt.Sprintf("It could not start before the end of task %s, at %s.", id, clock(end)))
		}
	}
	return said
}

// nextBestSentence looks among the workers that the round left free.
func nextBestSentence(board *model.Round, t *model.Task, d *schemas.Decision) string {
	other := diagnose.NextBest(board, t, t.Crew)
	if other == nil {
		return "The other workers, as that round left them, could not have made a crew for it."
	}
	said := fmt.Sprintf("The next best was the %s of other workers: %s", cheapest(other), crewPhrase(other, t))
	switch more := other.Pay - payOf(d); {
	case other.OverBudget > 0:
		return said + "."
	case more < 0:
		return fmt.Sprintf("%s, and %s less than its crew.", said, amount(-more))
	case more > 0:
		return fmt.Sprintf("%s, and %s more than its crew.", said, amount(more))
	}
	return said + ", and the same as its crew."
}

func cheapest(c *diagnose.Crew) string {
	if c.Exact {
		return "cheapest crew"
	}
	return "cheapest crew found"
}

func crewPhrase(c *diagnose.Crew, t *model.Task) string {
	names := make([]string, len(c.Members))
	for i, member := range c.Members {
		names[i] = member.Worker
	}
	if c.OverBudget > 0 {
		return fmt.Sprintf("%s, at a pay of %s, which is %s over the budget of %s", list(names), amount(c.Pay), amount(c.OverBudget), amount(t.Budget))
	}
	return fmt.Sprintf("%s, at a pay of %s, which is within the budget", list(names), amount(c.Pay))
}
