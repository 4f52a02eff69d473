package dasc

import (
	"math/rand/v2"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/seed"
)

const (
	// alpha is the normalisation parameter of Eq. 3, to which the paper gives no value. A task
	// passes a tenth of its worth to its prerequisites. Near 2, a worker would gain as much
	// by crowding a task that has a taker as by doing one that has prerequisites.
	alpha = 10.0

	// thresholdPercent is the share of workers still changing at which GT stops (Section V-B).
	thresholdPercent = 5

	// maxPasses ends a game that does not settle.
	maxPasses = 100

	// minGain keeps a worker from changing its task for a difference of rounding.
	minGain = 1e-9
)

// game is the state of Algorithm 3.
type game struct {
	*graph
	rng        *rand.Rand
	players    []*worker // by id
	strategies []*task   // s_w, by player; nil for one who has yet to choose

	takers []int // nw_t, by task
	unmet  []int // by task: its prerequisites with no taker
}

func newGame(g *graph) *game {
	s := &game{graph: g, rng: seed.For(g.round), players: g.workersByID(), takers: make([]int, len(g.tasks)), unmet: make([]int, len(g.tasks))}
	s.strategies = make([]*task, len(s.players))
	for i, t := range g.tasks {
		s.unmet[i] = len(t.prerequisites)
	}
	return s
}

// startAtRandom is lines 1 to 3.
func (s *game) startAtRandom() *game {
	for i, w := range s.players {
		s.choose(i, w.tasks[s.rng.IntN(len(w.tasks))])
	}
	return s
}

// startFrom replaces lines 1 to 3 with another algorithm's answer.
func (s *game) startFrom(d *draft.Draft) *game {
	for i, w := range s.players {
		for _, t := range d.Given(w.Worker) {
			s.choose(i, s.seen[t])
		}
	}
	return s
}

func (s *game) play(percent int) *draft.Draft {
	s.settle(percent)
	return s.outcome()
}

// settle is lines 4 to 15. It stops when no player changes, or fewer than a percentage of them, and counts its passes.
func (s *game) settle(percent int) int {
	for pass := 1; ; pass++ {
		changed := 0
		for i := range s.players {
			if s.respond(i) {
				changed++
			}
		}
		if changed == 0 || 100*changed < percent*len(s.players) || pass == maxPasses {
			return pass
		}
	}
}

// respond is lines 6 to 13: a player takes its best response, and reports whether that is a change.
func (s *game) respond(player int) bool {
	old := s.strategies[player]
	s.choose(player, nil)
	best, most := old, -1.0
	if old != nil {
		most = s.utility(old)
	}
	for _, t := range s.players[player].tasks {
		if u := s.utility(t); u > most+minGain {
			best, most = t, u
		}
	}
	s.choose(player, best)
	return best != old
}

// utility is Eq. 3, for a player who has no task and would take t.
func (s *game) utility(t *task) float64 {
	total := 0.0
	if len(t.DependsOn) == 0 {
		total = 1
	} else if s.unmet[t.index] == 0 {
		total = (alpha - 1) / alpha // Utility_Self
	}
	itself := 0 // t's part in its dependents' unmet
	if s.takers[t.index] == 0 {
		itself = 1
	}
	for _, next := range t.dependents {
		if s.takers[next.index] > 0 && s.unmet[next.index] == itself {
			total += 1 / (alpha * float64(len(next.DependsOn))) // Utility_Dependency
		}
	}
	return total / float64(s.takers[t.index]+1)
}

func (s *game) choose(player int, t *task) {
	if old := s.strategies[player]; old != nil {
		s.count(old, -1)
	}
	if s.strategies[player] = t; t != nil {
		s.count(t, +1)
	}
}

func (s *game) count(t *task, change int) {
	was := s.takers[t.index] > 0
	if s.takers[t.index] += change; was == (s.takers[t.index] > 0) {
		return
	}
	for _, next := range t.dependents {
		s.unmet[next.index] -= change
	}
}

// outcome is line 16: each task goes to a random one of its takers, if its prerequisites are met.
func (s *game) outcome() *draft.Draft {
	takers := make([][]*worker, len(s.tasks))
	for i, t := range s.strategies {
		takers[t.index] = append(takers[t.index], s.players[i])
	}
	d := draft.New(s.round)
	for i, workers := range takers {
		s.rng.Shuffle(len(workers), func(a, b int) { workers[a], workers[b] = workers[b], workers[a] })
		for _, w := range workers {
			if assign(d, s.tasks[i], w) {
				break
			}
		}
	}
	return d
}
