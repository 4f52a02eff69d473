package best

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// The budget of work, at effort 1. A round first looks at a few workers for
// each task. What it spends next depends on the gap: the share of the ideal
// utility that greedy crews from those few leave unearned.
const (
	roundDepth = 4096 // workers that the first look may take in, shared among the round's tasks
	roundLeast = 256  // and that it takes in whether or not they seem too far

	// Before the gap is known, a survey is made only of so few workers.
	surveyPerTask, surveyLeast = 4, 32

	smallGap   = 0.005 // not worth closing in a large round
	largeGap   = 0.06  // worth the whole budget
	tolerance  = 0.001 // the search stops this close to the ideal
	smallRound = 32    // tasks; such a round gets the whole budget whatever its gap

	mostDepth   = 2048      // workers listed for one task
	mostListed  = 6_000_000 // and for all tasks,
	leastDeep   = 128       // unless that would leave each fewer than this
	usefulDepth = 24        // a second look that is no deeper is not worth making

	strandedOneIn = 8 // where more tasks lose all their candidates, workers are not to spare

	probeEvery = 64 // of so many tasks, one is listed further to see what the first look missed
	probeDepth = 96
)

// firstDepth is how many workers a task looks at, however large its round.
func firstDepth(t *model.Task) int { return 4 + 3*len(t.Needs) }

// share is each task's part of a number of workers.
func (s *solver) share(p *problem, workers float64) int {
	return int(s.round.Settings.Effort * workers / float64(max(1, len(p.entries))))
}

// refine lists further, prices and searches, as far as what the glance left unearned makes it worth while.
func (s *solver) refine(p *problem) {
	n, effort := float64(len(p.entries)), s.round.Settings.Effort
	gap, missed := p.gap(), s.probe(p)/max(1, p.Ideal())
	if gap*effort > smallGap && n > smallRound && s.sweepWillDo(p) {
		gap = 0
	}
	worthClosing := gap*effort > smallGap || gap > 0 && n <= smallRound
	care := min(1, max(gap/largeGap, smallRound/n))
	care *= care

	depth := 0
	if missed*effort > smallGap {
		depth = int(effort * probeDepth * min(1, 2*missed/largeGap))
	}
	if worthClosing {
		depth = max(depth, int(effort*care*min(mostDepth, max(leastDeep, mostListed/n))))
	}
	if depth > usefulDepth && slices.ContainsFunc(p.listings, listing.deepens) {
		s.surveyWithin(len(p.entries) * depth / usefulDepth)
		s.list(p, func(t *model.Task) reach {
			depth := max(firstDepth(t), s.share(p, roundDepth), depth)
			return reach{depth: depth, least: depth, sample: true}
		})
	}
	if worthClosing {
		p.Improve(effort*care, tolerance/effort)
	}
	if care == 1 && n > smallRound && p.Bound()-p.Ideal() > smallGap*p.Ideal() {
		s.tighten(p)
	}
}

// sweepWillDo reports whether the gap is small once the tasks that lost all their
// candidates have gone a little further for a crew, as the sweep will have them do.
func (s *solver) sweepWillDo(p *problem) bool {
	if s.reserves != nil {
		return false // the sweep passes over what is held
	}
	var stranded []int
	excess := p.Ideal() - p.Total() - float64(smallGap/s.round.Settings.Effort*p.Ideal())
	hope := 0.0
	for i := range p.entries {
		if len(p.Crew(i)) == 0 && p.listings[i].deepens() && len(p.entries[i].after) == 0 && p.FirstChoice(i) > 0 {
			stranded, hope = append(stranded, i), hope+p.FirstChoice(i)
		}
	}
	if len(stranded) > len(p.entries)/strandedOneIn {
		return false
	}
	l := s.newLister()
	defer l.close()
	claimed := map[*model.Worker]bool{}
	l.taken = func(w *model.Worker) bool {
		number, listed := p.numbers[w]
		return claimed[w] || listed && p.Holds(number)
	}
	for _, i := range stranded {
		if hope < excess {
			return false
		}
		o := p.entries[i].Opening
		list := l.list(o, reach{depth: 2 * firstDepth(o.Task), least: 2 + len(o.Task.Needs), idle: true})
		a := l.cheapest(&list, list.Budget)
		hope -= max(0, p.FirstChoice(i)-max(0, list.Budget-a.Cost))
		for _, c := range a.Crew {
			claimed[list.workers[c.Worker]] = true
		}
	}
	return hope >= excess
}

// tighten walks on from the lists that were cut, for the bound's sake alone. It keeps none of what it finds.
func (s *solver) tighten(p *problem) {
	if s.survey == nil || s.survey.routes || s.reserves != nil || s.repairing {
		return
	}
	p.Tighten(func(i int, prices []float64, limit float64) float64 {
		l := s.newLister()
		defer l.close()
		long := l.list(p.entries[i].Opening, reach{depth: 2 * mostDepth, least: 2 * mostDepth, sample: true})
		own := make([]float64, len(long.workers))
		for k, w := range long.workers {
			if number, priced := p.numbers[w]; priced {
				own[k] = prices[number]
			}
		}
		return max(p.listings[i].floor, min(long.floor, l.finder.Cheapest(&long.Task, own, limit).Lower))
	})
}

// probe estimates the utility that lies beyond the lists, from a sample of those that were capped.
func (s *solver) probe(p *problem) (gain float64) {
	l := s.newLister()
	defer l.close()
	capped, probed := 0, 0
	for i := range p.listings {
		short := &p.listings[i]
		if !short.capped || short.routes || len(short.workers) >= probeDepth {
			continue
		}
		if capped++; capped%probeEvery != 1 {
			continue
		}
		cost := min(short.Budget, l.finder.Cheapest(&short.Task, nil, math.Inf(1)).Cost)
		long := l.list(p.entries[i].Opening, reach{depth: probeDepth, least: len(short.workers)})
		gain += cost - min(cost, l.cheapest(&long, cost).Cost)
		probed++
	}
	return gain * float64(capped) / float64(max(1, probed))
}
