package mssc

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/seed"
)

const tries = 10

// edge is a valid pair, seen from its worker.
type edge struct{ task, pair int32 }

func (g *graph) random(tasks []*task) *draft.Draft {
	edges := make([][]edge, len(g.workers))
	for i, t := range tasks {
		for k, p := range t.pairs {
			edges[p.worker] = append(edges[p.worker], edge{int32(i), int32(k)})
		}
	}
	edges = slices.DeleteFunc(edges, func(own []edge) bool { return own == nil })
	id := func(own []edge) string { return g.workers[tasks[own[0].task].pairs[own[0].pair].worker].ID }
	slices.SortFunc(edges, func(a, b []edge) int { return strings.Compare(id(a), id(b)) })

	rng := seed.For(g.round)
	best := g.try(rng, tasks, edges)
	for range tries - 1 {
		if d := g.try(rng, tasks, edges); d.Total() > best.Total() {
			best = d
		}
	}
	return best
}

// try takes the workers in random order, and gives each a random one of the tasks that it can still help.
func (g *graph) try(rng *rand.Rand, tasks []*task, edges [][]edge) *draft.Draft {
	crews := make([]*crew, len(tasks))
	for i, t := range tasks {
		crews[i] = newCrew(t)
	}
	for _, n := range rng.Perm(len(edges)) {
		for untried := edges[n]; len(untried) > 0; untried = untried[1:] {
			k := rng.IntN(len(untried))
			untried[0], untried[k] = untried[k], untried[0]
			c := crews[untried[0].task]
			if c.Complete() {
				continue
			}
			if b, useful := c.bidOf(c.task.pairs[untried[0].pair]); useful && c.affords(b) && g.inTime(c, b.pair) {
				g.join(c, b)
				break
			}
		}
	}
	for _, c := range crews {
		g.release(c)
	}
	return g.draftOf(crews...)
}
