package packing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
)

const workers = 6

// randomProblem draws tasks of up to mostSkills skills, among few workers.
func randomProblem(rng *rand.Rand, mostSkills int, tied bool) []Task {
	tasks := make([]Task, 2+rng.IntN(5))
	for i := range tasks {
		skills := 1 + rng.IntN(mostSkills)
		t := crews.NewTask(slices.Repeat([]int{1}, skills), skills, float64(rng.IntN(30)*1000))
		for w := range int32(workers) {
			var offers []crews.Offer
			for s := range skills {
				if rng.IntN(2) == 0 {
					offers = append(offers, crews.Offer{Skill: s, Fee: float64(rng.IntN(3) * 1000)})
				}
			}
			pay := float64(rng.IntN(10) * 1000)
			t.Add(crews.Candidate{Cost: pay + float64(rng.IntN(8)/7*20_000), Pay: pay, Worker: w}, offers)
		}
		tasks[i] = Task{Task: t, Floor: inf}
		for first := range int32(i) {
			if tied && rng.IntN(4) == 0 {
				tasks[i].After = append(tasks[i].After, first)
			}
		}
	}
	return tasks
}

// optimum tries every set of free workers for every task from i on.
func optimum(f *crews.Finder, tasks []Task, i int, free, assigned uint) float64 {
	if i == len(tasks) {
		return 0
	}
	t, best := &tasks[i], optimum(f, tasks, i+1, free, assigned)
	if slices.ContainsFunc(t.After, func(first int32) bool { return assigned>>first&1 == 0 }) {
		return best
	}
	for set := free; set != 0; set = (set - 1) & free {
		crew := make(crews.Crew, 0, workers)
		for _, c := range t.Candidates {
			if set>>c.Worker&1 == 1 {
				crew = append(crew, c)
			}
		}
		if cost := f.Cost(&t.Task, crew); cost < inf {
			best = max(best, t.Budget-cost+optimum(f, tasks, i+1, free&^set, assigned|1<<i))
		}
	}
	return best
}

// audit gives the utility of a solver's crews, and fails if they break a rule.
func audit(t *testing.T, s *Solver, tasks []Task) (total float64) {
	t.Helper()
	var f crews.Finder
	var taken crews.Crew
	for i := range tasks {
		if len(s.Crew(i)) == 0 {
			continue
		}
		total += tasks[i].Budget - f.Cost(&tasks[i].Task, s.Crew(i))
		for _, c := range s.Crew(i) {
			if taken.Has(c.Worker) {
				t.Fatalf("worker %d is in two crews", c.Worker)
			}
			taken = append(taken, c)
		}
		if slices.ContainsFunc(tasks[i].After, func(first int32) bool { return len(s.Crew(int(first))) == 0 }) {
			t.Fatalf("task %d lacks a prerequisite", i)
		}
	}
	if total != s.Total() {
		t.Fatalf("the crews earn %v, and Total is %v", total, s.Total())
	}
	return total
}

func TestAgainstBruteForce(t *testing.T) {
	const seeds = 400
	for _, kind := range []struct {
		name         string
		skills       int
		tied         bool
		leastOptimal int
	}{
		{"matching", 1, false, seeds},
		{"crews", 3, false, seeds * 97 / 100},
		{"prerequisites", 1, true, seeds * 97 / 100},
		{"both", 3, true, seeds * 97 / 100},
	} {
		t.Run(kind.name, func(t *testing.T) {
			optimal := 0
			for seed := range uint64(seeds) {
				tasks := randomProblem(rand.New(rand.NewPCG(seed, 1)), kind.skills, kind.tied)
				want := optimum(new(crews.Finder), tasks, 0, 1<<workers-1, 0)
				s := New(tasks, workers, 1, seed)
				greedy := audit(t, s, tasks)
				s.Improve(1, 0)
				got := audit(t, s, tasks)
				if got < greedy || got > want || s.Bound() < want || kind.name == "matching" && s.Bound() != want {
					t.Fatalf("seed %d: greedy %v, improved %v, optimum %v, bound %v", seed, greedy, got, want, s.Bound())
				}
				if got == want {
					optimal++
				}
			}
			if optimal < kind.leastOptimal {
				t.Errorf("%d of %d are optimal", optimal, seeds)
			}
		})
	}
}

func TestTheBoundAllowsForWorkersWhoAreNotListed(t *testing.T) {
	for seed := range uint64(400) {
		tasks := randomProblem(rand.New(rand.NewPCG(seed, 2)), 3, true)
		want := optimum(new(crews.Finder), tasks, 0, 1<<workers-1, 0)
		for i := range tasks {
			task := &tasks[i]
			slices.SortFunc(task.Candidates, func(a, b crews.Candidate) int { return int(a.Cost - b.Cost) })
			listed := int(seed+uint64(i)) % workers
			task.Floor, task.Candidates = task.Candidates[listed].Cost, task.Candidates[:listed]
		}
		s := New(tasks, workers, 1, seed)
		if s.Improve(1, 0); s.Bound() < want {
			t.Fatalf("seed %d: the bound is %v, and the optimum %v", seed, s.Bound(), want)
		}
	}
}
