// Package algorithms lists the ways in which muster can form crews.
//
// Nothing below this folder does I/O, reads a clock or draws global random
// numbers: a proposal is a function of its round.
package algorithms

import (
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// Algorithm is one entry of the registry.
type Algorithm struct {
	Name    string
	Source  string // "muster", or the short name of a paper
	Summary string // one line, for the help

	// Solve answers one shard's round. An error refuses the round.
	Solve func(*model.Round) (model.Proposal, error)

	// LeavesAlone, if set, says in a few fixed words why the algorithm never assigns
	// a task, such as "has prerequisites", or gives "" for a task that it handles.
	LeavesAlone func(*model.Task, *model.Settings) string

	// Repair, if set, improves the merged proposals of several shards. The round is the
	// whole market's, and contested holds the tasks whose crew the merge changed or took away.
	Repair func(r *model.Round, merged *draft.Draft, shards []model.Proposal, contested []*model.Task) model.Proposal
}

// All lists the algorithms: muster's own, then each paper's.
func All() []Algorithm {
	return slices.Concat(own(), fromMSSC(), fromOMATA(), fromDASC(), fromTOTP(), fromMWATP())
}

// Find gives the algorithm with a name.
func Find(name string) (Algorithm, error) {
	var names []string
	for _, a := range All() {
		if a.Name == name {
			return a, nil
		}
		names = append(names, a.Name)
	}
	return Algorithm{}, fmt.Errorf("there is no algorithm %q; choose one of %s", name, strings.Join(names, ", "))
}
