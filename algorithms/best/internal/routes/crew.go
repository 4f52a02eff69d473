package routes

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// crewFinder is room for putting a job's offers to package crews.
type crewFinder struct {
	crews.Finder
	task crews.Task
	crew []offer
}

// crewTries is how many ever sooner crews are looked for, to spare members from waiting for the last to come.
const crewTries = 3

// cheapestCrew chooses among s.offers a crew that is worth having, or gives nil.
func (s *search) cheapestCrew(j *job, how insertion) (best []offer) {
	f := &s.crews
	f.task.Restart(j.cover)
	for i := range s.offers {
		if o := &s.offers[i]; !s.blinks(how) {
			c := j.cover.Candidates[o.number]
			c.Cost, c.Pay, c.Earliest, c.Latest, c.Tag = math.Floor(o.cost), math.Floor(o.pay), o.earliest, o.latest, int32(i)
			f.task.List(c)
		}
	}
	f.Work, f.Hasty = 0, true
	least := s.limit(j)
	for range crewTries {
		found := f.Cheapest(&f.task, nil, least)
		if found.Crew == nil {
			break
		}
		// Each offer is priced at its own earliest start, and the crew starts at the last of those.
		start, delay := model.Always, 0.0
		for _, c := range found.Crew {
			start = max(start, c.Earliest)
		}
		for _, c := range found.Crew {
			delay += s.delayCost(&s.offers[c.Tag], start)
		}
		if found.Cost+delay < least {
			f.crew = f.crew[:0]
			for _, c := range found.Crew {
				f.crew = append(f.crew, s.offers[c.Tag])
			}
			best, least = f.crew, found.Cost+delay
		}
		if delay == 0 {
			break
		}
		f.task.Candidates = slices.DeleteFunc(f.task.Candidates, func(c crews.Candidate) bool { return c.Earliest >= start })
	}
	s.work += int(f.Work) + 2*(len(s.offers)+len(j.candidates))
	return best
}

// partLimit is the most that part of a crew may cost: the satisfaction of the rest may make up for it.
func (s *search) partLimit(j *job) float64 { return s.limit(j) + j.mostLiking }

// fees is what a crew is paid for its skills.
func (s *search) fees(j *job, crew []offer) model.Money {
	if len(crew) == 1 {
		return crew[0].fees
	}
	members := s.crews.task.Candidates[:0]
	for _, o := range crew {
		members = append(members, j.cover.Candidates[o.number])
	}
	return model.Money(s.crews.LeastFees(j.cover, members))
}
