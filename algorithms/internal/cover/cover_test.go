package cover

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
)

type instance struct {
	task       *model.Task
	candidates []Candidate
}

func skillNumber(i int) model.Skill { return model.SkillOf(fmt.Sprint("s", i)) }

func taskNeeding(maxCrew int, skills ...int) *model.Task {
	t := &model.Task{MaxCrew: maxCrew}
	for _, k := range skills {
		t.Needs = append(t.Needs, model.Need{Skill: skillNumber(k)})
	}
	return t
}

// workforce draws few distinct prices, so that ties are common.
func workforce(rng *rand.Rand, workers, skills, each int) []Candidate {
	candidates := make([]Candidate, workers)
	for i := range candidates {
		w := &model.Worker{ID: fmt.Sprint("w", i)}
		for _, k := range rng.Perm(skills)[:min(skills, rng.IntN(each+1))] {
			w.Skills = append(w.Skills, model.Ability{Skill: skillNumber(k), Fee: model.Money(rng.IntN(8))})
		}
		candidates[i] = Candidate{Worker: w, Cost: model.Money(rng.IntN(6))}
	}
	return candidates
}

func small(rng *rand.Rand) instance {
	skills := 1 + rng.IntN(5)
	needs := make([]int, rng.IntN(6))
	for i := range needs {
		needs[i] = rng.IntN(skills)
	}
	in := instance{taskNeeding(1+rng.IntN(5), needs...), workforce(rng, rng.IntN(8), skills, 4)}
	span := func() Span {
		from := model.Time(rng.IntN(6))
		return Span{from, from + model.Time(rng.IntN(8))}
	}
	if rng.IntN(2) == 0 {
		for i := range in.candidates {
			in.candidates[i].Start = span()
		}
	}
	return in
}

func (in instance) load(s *Solver) *Solver {
	s.Reset(in.task)
	for _, c := range in.candidates {
		s.Add(c)
	}
	return s
}

// price checks a crew against the rules, and gives its cost.
func (in instance) price(crew []model.Member) (cost model.Money, ok bool) {
	start := everything
	var covered []int
	seen := map[*model.Worker]bool{}
	for _, m := range crew {
		c := in.candidates[slices.IndexFunc(in.candidates, func(c Candidate) bool { return c.Worker == m.Worker })]
		start, cost = start.Meet(c.Start), cost+c.Cost
		used := map[model.Skill]bool{}
		for _, need := range m.Needs {
			skill := in.task.Needs[need].Skill
			fee, has := m.Worker.Fee(skill)
			if !has || used[skill] || slices.Contains(covered, need) {
				return 0, false
			}
			used[skill], covered, cost = true, append(covered, need), cost+fee
		}
		seen[m.Worker] = true
	}
	return cost, len(crew) > 0 && len(crew) <= in.task.MaxCrew && len(seen) == len(crew) &&
		len(covered) == len(in.task.Needs) && !start.Empty()
}

// bruteForce tries every way to give each need to a candidate.
func (in instance) bruteForce() (least model.Money, members int) {
	try := func(crew []model.Member) {
		if cost, ok := in.price(crew); ok && (members == 0 || cost < least || cost == least && len(crew) < members) {
			least, members = cost, len(crew)
		}
	}
	given := make([][]int, len(in.candidates))
	var give func(need int)
	give = func(need int) {
		var crew []model.Member
		for i, c := range in.candidates {
			switch {
			case len(in.task.Needs) == 0:
				try([]model.Member{{Worker: c.Worker}})
			case need < len(in.task.Needs):
				if _, has := c.Worker.Fee(in.task.Needs[need].Skill); has {
					given[i] = append(given[i], need)
					give(need + 1)
					given[i] = given[i][:len(given[i])-1]
				}
			case len(given[i]) > 0:
				crew = append(crew, model.Member{Worker: c.Worker, Needs: given[i]})
			}
		}
		try(crew)
	}
	give(0)
	return least, members
}

func TestCheapestEqualsBruteForce(t *testing.T) {
	var s Solver
	found := 0
	for seed := range uint64(4000) {
		in := small(rand.New(rand.NewPCG(seed, 1)))
		got := in.load(&s).Cheapest()
		least, members := in.bruteForce()
		if !got.Exact || got.Cost != least || len(got.Crew) != members {
			t.Fatalf("seed %d: got %+v, want %d members for %d", seed, got, members, least)
		}
		if anyhow := s.Within(math.MaxInt64); (anyhow.Crew == nil) != (members == 0) {
			t.Fatalf("seed %d: any crew at all gave %+v, and the cheapest has %d members", seed, anyhow, members)
		}
		if members == 0 {
			continue
		}
		found++
		if cost, ok := in.price(got.Crew); !ok || cost != least {
			t.Fatalf("seed %d: the crew %+v is valid: %v, and costs %d, want %d", seed, got.Crew, ok, cost, least)
		}
		within := s.Within(least + 1)
		if cost, ok := in.price(within.Crew); !ok || cost != within.Cost || cost > least+1 {
			t.Fatalf("seed %d: Within(%d) gave %+v", seed, least+1, within)
		}
	}
	if found < 1000 {
		t.Errorf("only %d instances had a crew", found)
	}
}

func TestOrderOfCandidatesChangesNothing(t *testing.T) {
	var s Solver
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		in := small(rng)
		if seed%10 == 0 {
			in = instance{taskNeeding(30, rng.Perm(70)...), workforce(rng, 120, 70, 12)}
		}
		want := []Result{in.load(&s).Cheapest(), s.Within(1000)}
		rng.Shuffle(len(in.candidates), reflect.Swapper(in.candidates))
		if got := []Result{in.load(&s).Cheapest(), s.Within(1000)}; !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: %+v became %+v", seed, want, got)
		}
	}
}

func TestManySkills(t *testing.T) {
	for _, c := range []struct {
		name                         string
		needs, maxCrew, skills, each int
		exact                        bool
	}{
		{"the most that is always exact", crews.ExactNeeds, 3, crews.ExactNeeds, 8, true},
		{"more, few to a worker", 20, 20, 550, 12, true},
		{"more, many to a worker", 30, 30, 30, 25, false},
		{"more than a word holds", 200, 200, 200, 20, false},
		{"with a small crew", 100, 4, 100, 80, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(7, 3))
			in := instance{taskNeeding(c.maxCrew, rng.Perm(c.needs)...), workforce(rng, 800, c.skills, c.each)}
			got := in.load(new(Solver)).Cheapest()
			if cost, ok := in.price(got.Crew); !ok || cost != got.Cost || got.Exact != c.exact {
				t.Errorf("valid: %v; cost %d, stated %d; exact: %v", ok, cost, got.Cost, got.Exact)
			}
		})
	}
}

func TestATightCrewOfManySkillsIsFoundOrRuledOut(t *testing.T) {
	found := map[bool]int{}
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 5))
		in := instance{taskNeeding(3, rng.Perm(crews.ExactNeeds)...), workforce(rng, 25, 24, 8)}
		want, got := in.load(new(Solver)).Cheapest(), in.load(new(Solver)).Within(math.MaxInt64)
		_, valid := in.price(got.Crew)
		if found[valid]++; !want.Exact || valid != (want.Crew != nil) || !valid && !got.Exact {
			t.Fatalf("seed %d: got %+v, and the cheapest is %+v", seed, got, want)
		}
	}
	if found[true] < 5 || found[false] < 5 {
		t.Errorf("crews found: %v", found)
	}
}

func BenchmarkCheapest(b *testing.B) {
	for _, size := range []struct{ needs, skills int }{{5, 20}, {9, 554}, {15, 30}} {
		b.Run(fmt.Sprintf("%d_of_%d_skills", size.needs, size.skills), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 4))
			in := instance{taskNeeding(size.needs, rng.Perm(size.needs)...), workforce(rng, 500, size.skills, 8)}
			var s Solver
			b.ReportAllocs()
			for b.Loop() {
				in.load(&s).Cheapest()
			}
		})
	}
}
