package merge

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
)

func (m *merger) contested() []*model.Task {
	var tasks []*model.Task
	for _, c := range slices.Concat(m.sides...) {
		if !slices.EqualFunc(c.proposed, m.draft.Crew(c.task), func(a, b model.Member) bool { return a.Worker == b.Worker }) {
			tasks = append(tasks, c.task)
		}
	}
	slices.SortFunc(tasks, func(a, b *model.Task) int { return strings.Compare(a.ID, b.ID) })
	return tasks
}

func (m *merger) conflicts() []Conflict {
	wanted := map[*model.Worker][]*claim{}
	for _, c := range slices.Concat(m.sides...) {
		for _, member := range c.proposed {
			wanted[member.Worker] = append(wanted[member.Worker], c)
		}
	}
	var conflicts []Conflict
	for w, claims := range wanted {
		if claims[0].side != claims[len(claims)-1].side {
			conflicts = append(conflicts, outcome(w, claims))
		}
	}
	slices.SortFunc(conflicts, func(a, b Conflict) int { return strings.Compare(a.Worker.ID, b.Worker.ID) })
	return conflicts
}

// outcome names the claim on a worker that fared best, and the one of another side that fared worst.
func outcome(w *model.Worker, claims []*claim) Conflict {
	const conceded, lostOtherwise, kept = 0, 1, 2
	fate := func(c *claim) int {
		switch {
		case slices.ContainsFunc(c.crew, func(member model.Member) bool { return member.Worker == w }):
			return kept
		case slices.Contains(c.conceded, w):
			return conceded
		}
		return lostOtherwise
	}
	byFate := func(a, b *claim) int { return fate(a) - fate(b) }
	winner := slices.MaxFunc(claims, byFate)
	loser := slices.MinFunc(slices.DeleteFunc(claims, func(c *claim) bool { return c.side == winner.side }), byFate)
	shared := fate(loser) == kept
	return Conflict{Worker: w, Winner: winner.task, Loser: loser.task, Substituted: loser.crew != nil && !shared, Shared: shared}
}
