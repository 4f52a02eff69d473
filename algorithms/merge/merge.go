// Package merge combines the proposals of several shards into one that keeps the rules.
package merge

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Result is a merged round.
type Result struct {
	Draft     *draft.Draft
	Contested []*model.Task // by id: the tasks whose crew was changed or taken away
	Conflicts []Conflict
}

// Conflict is a worker whom two proposals wanted.
type Conflict struct {
	Worker        *model.Worker
	Winner, Loser *model.Task
	Substituted   bool // the loser is still assigned
}

// Merge combines proposals that each keep the rules. The round is the whole market's.
func Merge(r *model.Round, proposals []model.Proposal) Result {
	d, left := draft.Load(r, proposals...)
	result := Result{Draft: d}
	for _, a := range left {
		if d.Assign(a.Task, a.Crew) {
			continue
		}
		result.Contested = append(result.Contested, a.Task)
		for _, m := range a.Crew {
			if given := d.Given(m.Worker); len(given) > 0 {
				result.Conflicts = append(result.Conflicts, Conflict{Worker: m.Worker, Winner: given[0], Loser: a.Task})
			}
		}
	}
	slices.SortFunc(result.Contested, func(a, b *model.Task) int { return strings.Compare(a.ID, b.ID) })
	return result
}
