package mssc

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// graph is the bipartite graph of valid pairs (Section 5.1).
type graph struct {
	round *model.Round
	empty *draft.Draft // never assigned to: it says what a worker could do for one task

	tasks   []*task  // by id
	workers []worker // as the board gave them, so no result may depend on their order

	numbers map[*model.Worker]int32
	solver  cover.Solver
	scratch scratch
}

type worker struct {
	*model.Worker
	busy    bool // in a crew
	settled bool // in a complete one, which will not release it
}

type task struct {
	*model.Task
	opening draft.Opening
	pairs   []pair // least pay for travel first, and ties by worker id
	kits    []kit
	repeats int // the most times that it lists one skill
}

// pair is a valid pair, seen from its task. A large round has ten million, so it is small and has no pointers.
type pair struct {
	travel model.Money
	worker int32
	kit    int32
}

// kit is those of a task's skills that a worker has, with its fees. Workers with the same kit differ only in travel.
type kit []model.Ability

// newGraph is line 2 of Fig. 3. It leaves out the tasks that no crew could do even if they had every worker to themselves.
func newGraph(r *model.Round, tasks []*model.Task) *graph {
	g := &graph{round: r, empty: draft.New(r), numbers: map[*model.Worker]int32{}}
	var spare []pair
	for _, pending := range tasks {
		t := &task{Task: pending, opening: g.empty.Open(pending), repeats: cover.Repeats(pending), pairs: spare[:0]}
		if !t.opening.Ready {
			continue
		}
		g.findPairs(t)
		if spare = t.pairs; g.hasCrew(t) {
			t.pairs = slices.Clone(t.pairs)
			g.tasks = append(g.tasks, t)
		}
	}
	return g
}

// findPairs applies the four conditions of Section 4.3: distance, skills, time and budget.
func (g *graph) findPairs(t *task) {
	kits := map[string]int32{}
	var skills kit
	var key []byte
	for w := range g.round.WorkersInReach(t.Task, t.Mask) {
		skills, key = skills[:0], key[:0]
		for _, a := range w.Skills {
			if need := slices.IndexFunc(t.Needs, func(n model.Need) bool { return n.Skill == a.Skill }); need >= 0 {
				skills, key = append(skills, a), binary.AppendVarint(binary.AppendUvarint(key, uint64(need)), int64(a.Fee))
			}
		}
		if len(skills) == 0 && len(t.Needs) > 0 {
			continue
		}
		slot, ok := g.empty.Offer(w, t.opening)
		travel := w.TravelPay(slot.Km)
		if !ok || travel > t.Budget {
			continue
		}
		k, known := kits[string(key)]
		if !known {
			k = int32(len(t.kits))
			kits[string(key)], t.kits = k, append(t.kits, slices.Clone(skills))
		}
		t.pairs = append(t.pairs, pair{travel, g.number(w), k})
	}
	slices.SortFunc(t.pairs, func(a, b pair) int {
		if a.travel != b.travel {
			return cmp.Compare(a.travel, b.travel)
		}
		return strings.Compare(g.workers[a.worker].ID, g.workers[b.worker].ID)
	})
}

func (g *graph) number(w *model.Worker) int32 {
	n, known := g.numbers[w]
	if !known {
		n = int32(len(g.workers))
		g.numbers[w], g.workers = n, append(g.workers, worker{Worker: w})
	}
	return n
}
