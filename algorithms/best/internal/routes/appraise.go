package routes

import (
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// appraise finds what each free job might be worth, gives up on those that can be worth
// nothing, and tells each worker which jobs want it. It is the last step in posing a problem.
// It gives back the solution on which it tried the jobs, whose memory the search can use.
func (p *problem) appraise(prices prices) *solution {
	own := make([]candidate, len(p.workers))
	for id := range p.workers {
		own[id] = candidate{worker: int32(id)}
		for _, old := range p.workers[id].stops {
			p.jobs[old].candidates = own[id : id+1]
		}
	}
	room := &solution{make([]route, len(p.workers)), make([]booking, len(p.jobs))}
	a := appraiser{search: p.adopt(room, &model.Proposal{}, prices, 0), verdicts: make([]verdict, len(p.jobs))}
	a.waiving = true
	for id := range p.workers {
		p.workers[id].oldKm, p.workers[id].oldMs = a.routes[id].Km, a.routes[id].BusyMs
	}
	p.free = slices.DeleteFunc(p.free, func(id int32) bool {
		p.jobs[id].fixed = !a.possible(id)
		return p.jobs[id].fixed
	})
	for _, id := range p.free {
		j := &p.jobs[id]
		for _, first := range j.prerequisites {
			p.jobs[first].promise += max(0, j.hope) / float64(2*len(j.prerequisites))
		}
		for _, c := range j.candidates {
			p.workers[c.worker].wanted = append(p.workers[c.worker].wanted, id)
		}
	}
	return room
}

// appraiser tries jobs on routes that have no new stops.
type appraiser struct {
	*search
	verdicts []verdict
}

type verdict uint8

const (
	unseen verdict = iota
	impossible
	possible
)

// possible reports whether a job and all that it depends on might get a crew. A job in a cycle meets itself as impossible.
func (a *appraiser) possible(id int32) bool {
	j := &a.jobs[id]
	if j.fixed {
		return j.crew != nil
	}
	if a.verdicts[id] == unseen {
		a.verdicts[id] = impossible
		ok := a.estimate(j)
		unmet := func(first int32) bool { return !a.possible(first) }
		if j.crew != nil || ok && !slices.ContainsFunc(j.prerequisites, unmet) && a.mayHaveCrew(j) {
			a.verdicts[id] = possible
		}
	}
	return a.verdicts[id] == possible
}

// mayHaveCrew tries a job with no rival for its workers. It does so only where failing is good evidence:
// one worker's old stops may yet be put in another order, and the heuristic for a large crew may yet be lucky.
func (a *appraiser) mayHaveCrew(j *job) bool {
	if j.solo() || len(j.Needs) > crews.HastyNeeds || len(j.dependents) > 0 {
		return true
	}
	a.collectAll(j, j.earliest)
	return a.cheapestCrew(j, insertion{}) != nil
}

// estimate bounds a job's utility and satisfaction by its candidates. It is not ok if they can make no crew.
func (a *appraiser) estimate(j *job) (ok bool) {
	if len(j.candidates) == 0 {
		return false
	}
	fees, liking := unlimited, 0.0
	for _, c := range j.candidates {
		fees, liking = min(fees, float64(c.fees)), max(liking, c.liking)
	}
	if !j.solo() {
		fees = a.crews.LeastFees(j.cover, j.cover.Candidates)
	}
	j.mostLiking = float64(liking * float64(min(j.MaxCrew, len(j.candidates))))
	j.hope = float64(j.Budget) - fees + j.mostLiking
	return fees <= float64(j.Budget)
}
