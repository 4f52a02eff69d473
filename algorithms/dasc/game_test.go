package dasc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// randomGame has no board, so it can be played but has no outcome.
func randomGame(seed uint64) *game {
	rng := rand.New(rand.NewPCG(seed, 0))
	g := &graph{round: &model.Round{Settings: &model.Settings{Seed: seed}}, workers: map[*model.Worker]*worker{}}
	for i := range 30 {
		t := &task{Task: &model.Task{}, index: i}
		for _, k := range rng.Perm(i)[:min(i, rng.IntN(4))] {
			t.DependsOn, t.prerequisites = append(t.DependsOn, "pending"), append(t.prerequisites, g.tasks[k])
			g.tasks[k].dependents = append(g.tasks[k].dependents, t)
		}
		g.tasks = append(g.tasks, t)
	}
	for i := range 25 {
		w := &worker{Worker: &model.Worker{ID: string(rune('a' + i))}}
		for _, k := range rng.Perm(len(g.tasks))[:1+rng.IntN(6)] {
			w.tasks = append(w.tasks, g.tasks[k])
		}
		g.workers[w.Worker] = w
	}
	return newGame(g).startAtRandom()
}

// equation3 is a player's utility, from the strategies alone.
func equation3(tasks, strategies []*task, player int) float64 {
	all := func(tasks ...*task) float64 {
		if slices.ContainsFunc(tasks, func(t *task) bool { return !slices.Contains(strategies, t) }) {
			return 0
		}
		return 1
	}
	own, total := strategies[player], 1.0
	if len(own.prerequisites) > 0 {
		total = (alpha - 1) / alpha * all(own.prerequisites...)
	}
	for _, t := range tasks {
		if slices.Contains(t.prerequisites, own) {
			total += all(t) * all(t.prerequisites...) / (alpha * float64(len(t.prerequisites)))
		}
	}
	return total / float64(len(slices.DeleteFunc(slices.Clone(strategies), func(t *task) bool { return t != own })))
}

func TestAGameEndsInEquilibriumOrAtTheCap(t *testing.T) {
	cycled := 0
	for seed := range uint64(50) {
		s := randomGame(seed)
		if s.settle(0) == maxPasses {
			cycled++
			continue
		}
		for player, w := range s.players {
			held, most := equation3(s.tasks, s.strategies, player), 0.0
			for _, task := range w.tasks {
				other := slices.Clone(s.strategies)
				other[player] = task
				most = max(most, equation3(s.tasks, other, player))
			}
			if math.Abs(most-held) > 2*minGain {
				t.Fatalf("seed %d: %s has %v, and could have %v", seed, w.ID, held, most)
			}
		}
	}
	// Best responses can go round in a circle, whatever Theorem IV.1 says.
	if cycled == 0 || cycled > 10 {
		t.Errorf("%d games of 50 ran to the cap", cycled)
	}
}

func TestTheThresholdStopsAGameSooner(t *testing.T) {
	var strict, early int
	for seed := range uint64(50) {
		strict, early = strict+randomGame(seed).settle(0), early+randomGame(seed).settle(thresholdPercent)
	}
	if early >= strict {
		t.Errorf("%d passes with the threshold, and %d without", early, strict)
	}
}
