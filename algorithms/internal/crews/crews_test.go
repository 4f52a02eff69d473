package crews

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// randomTask draws a task that may have fees, fans, repeated skills, a tight
// budget or crew, narrow windows, and workers who are listed twice or not to be had.
func randomTask(rng *rand.Rand, skills, candidates int) (Task, []float64) {
	fees, fans, repeats, windows := rng.IntN(2) == 0, rng.IntN(3) == 0, rng.IntN(3) == 0, rng.IntN(3) == 0
	demand := make([]int, skills)
	for s := range demand {
		if demand[s] = 1; repeats && s < 2 {
			demand[s] += rng.IntN(3)
		}
	}
	t := NewTask(demand, 1+rng.IntN(skills+3), float64(rng.IntN(40*skills)))
	prices := make([]float64, candidates)
	for w := range candidates {
		prices[w] = []float64{0, 0, 0, 3, 10, 0, 1, inf}[rng.IntN(8)]
		c := Candidate{Pay: float64(rng.IntN(20)), Latest: 10, Worker: int32(w - min(w, rng.IntN(8)/7))}
		if c.Cost = c.Pay; fans {
			c.Cost -= float64(rng.IntN(25) - 5)
		}
		if windows {
			c.Earliest = model.Time(rng.IntN(8))
			c.Latest = c.Earliest + model.Time(rng.IntN(8))
		}
		var offers []Offer
		for s := range skills {
			if rng.IntN(2) == 0 {
				offers = append(offers, Offer{Skill: s})
				if fees {
					offers[len(offers)-1].Fee = float64(rng.IntN(10))
				}
			}
		}
		t.Add(c, offers)
	}
	return t, prices
}

// naiveCost prices a crew straight from the rules.
func naiveCost(t *Task, crew Crew, prices []float64) float64 {
	var cost, pay float64
	fees := make([][]float64, len(t.demand))
	for i, c := range crew {
		for _, other := range crew[:i] {
			if other.Worker == c.Worker || other.Earliest > c.Latest || other.Latest < c.Earliest {
				return inf
			}
		}
		cost, pay = cost+c.Cost+prices[c.Worker], pay+c.Pay
		for _, o := range t.offersOf(&c) {
			fees[o.Skill] = append(fees[o.Skill], o.Fee)
		}
	}
	for s, d := range t.demand {
		if len(fees[s]) < d {
			return inf
		}
		for _, fee := range slices.Sorted(slices.Values(fees[s]))[:d] {
			cost, pay = cost+fee, pay+fee
		}
	}
	if pay > t.Budget || len(crew) > t.maxCrew {
		return inf
	}
	return cost
}

func bruteForce(t *Task, prices []float64) float64 {
	least := inf
	for set := range 1 << len(t.Candidates) {
		var crew Crew
		for i, c := range t.Candidates {
			if set>>i&1 == 1 {
				crew = append(crew, c)
			}
		}
		least = min(least, naiveCost(t, crew, prices))
	}
	return least
}

func TestSmallTasksGetTheCheapestCrew(t *testing.T) {
	var f Finder
	found := 0
	for seed := range uint64(6000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		task, prices := randomTask(rng, 1+rng.IntN(6), 1+rng.IntN(8))
		limit := []float64{inf, 25}[rng.IntN(2)]
		want := bruteForce(&task, prices)
		if want >= limit {
			want = inf
		}
		a := f.Cheapest(&task, prices, limit)
		if a.Cost != want || a.Lower != min(want, limit) || naiveCost(&task, a.Crew, prices) != want {
			t.Fatalf("seed %d: got %+v; the cheapest crew costs %v", seed, a, want)
		}
		if a.Crew != nil {
			found++
		}
	}
	if found < 1500 {
		t.Errorf("only %d tasks had a crew", found)
	}
}

func TestLargeTasksGetASoundAnswer(t *testing.T) {
	f := Finder{Steps: 30}
	possible, optimal := 0, 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		task, prices := randomTask(rng, ExactNeeds+1+rng.IntN(4), 9)
		want, a := bruteForce(&task, prices), f.Cheapest(&task, prices, inf)
		if a.Lower > want || a.Cost != naiveCost(&task, a.Crew, prices) {
			t.Fatalf("seed %d: got %+v; the cheapest crew costs %v", seed, a, want)
		}
		if want < inf {
			possible++
			if a.Cost == want {
				optimal++
			}
		}
	}
	t.Logf("%d of %d optimal", optimal, possible)
	if possible < 100 || optimal < possible*3/4 {
		t.Errorf("%d of %d crews were the cheapest", optimal, possible)
	}
}

func TestAHastyAnswerKeepsTheRulesAndIsOftenTheCheapest(t *testing.T) {
	f := Finder{Hasty: true}
	possible, optimal := 0, 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 5))
		task, prices := randomTask(rng, 1+rng.IntN(16), 8)
		want, a := bruteForce(&task, prices), f.Cheapest(&task, prices, inf)
		if a.Lower > want || a.Cost != naiveCost(&task, a.Crew, prices) {
			t.Fatalf("seed %d: got %+v; the cheapest crew costs %v", seed, a, want)
		}
		if want < inf {
			possible++
			if a.Cost == want {
				optimal++
			}
		}
	}
	if possible < 200 || optimal < possible*2/3 {
		t.Errorf("%d of %d crews were the cheapest", optimal, possible)
	}
}

func TestAProofFindsALargeTasksCheapestCrew(t *testing.T) {
	f := Finder{ProofMoves: 100_000}
	possible, impossible := 0, 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 4))
		task, prices := randomTask(rng, ExactNeeds+1+rng.IntN(4), 9)
		if task.repeats() || task.fans {
			continue
		}
		f.Steps = 10 * rng.IntN(3)
		want, a := bruteForce(&task, prices), f.Cheapest(&task, prices, inf)
		if a.Cost != want || a.Lower != want || naiveCost(&task, a.Crew, prices) != want {
			t.Fatalf("seed %d: got %+v; the cheapest crew costs %v", seed, a, want)
		}
		if want < inf {
			possible++
		} else {
			impossible++
		}
	}
	if possible < 50 || impossible < 50 {
		t.Errorf("%d tasks had a crew, and %d none", possible, impossible)
	}
}

func TestSplitGivesEachNeedAtTheLeastFee(t *testing.T) {
	task := NewTask([]int{2, 1}, 3, 100)
	task.Add(Candidate{Worker: 0}, []Offer{{0, 5}, {1, 1}})
	task.Add(Candidate{Worker: 1}, []Offer{{0, 2}, {1, 3}})
	task.Add(Candidate{Worker: 2}, []Offer{{0, 4}})
	got := task.split(task.Candidates)
	if want := [][]int{{1}, {0}, {0}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestShortlistKeepsTheCheapestCrew(t *testing.T) {
	var f Finder
	shortened := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 3))
		task, prices := NewTask([]int{1, 1, 1, 1}, 4, inf), make([]float64, 80)
		for w := range prices {
			cost, first := float64(rng.IntN(1e6)), rng.IntN(4)
			offers := []Offer{{first, float64(rng.IntN(1e5))}, {(first + 1) % 4, float64(rng.IntN(1e5))}}
			task.Add(Candidate{Cost: cost, Pay: cost, Worker: int32(w)}, offers[:1+rng.IntN(2)])
			prices[w] = float64(rng.IntN(1e6))
		}
		var short Task
		f.Shortlist(&short, &task, prices, 3)
		if got, want := f.Cheapest(&short, prices, inf).Cost, f.Cheapest(&task, prices, inf).Cost; got != want {
			t.Fatalf("seed %d: the shortlist's best crew costs %v, the task's %v", seed, got, want)
		}
		shortened = max(shortened, len(short.Candidates))
	}
	if shortened > 12 {
		t.Errorf("a shortlist of 3 for each of 4 skills has %d candidates", shortened)
	}
}
