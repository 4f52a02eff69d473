package routes

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// crewFinder is room for putting a job's offers to package crews.
type crewFinder struct {
	crews.Finder
	task crews.Task
	crew []offer
}

// cheapestCrew chooses among s.offers a crew that is worth having, or gives nil.
func (s *search) cheapestCrew(j *job, how insertion) []offer {
	f := &s.crews
	f.task.Restart(j.cover)
	for i := range s.offers {
		if o := &s.offers[i]; !s.blinks(how) {
			c := j.cover.Candidates[o.number]
			c.Cost, c.Pay, c.Earliest, c.Latest, c.Tag = math.Floor(o.cost), math.Floor(o.pay), o.earliest, o.latest, int32(i)
			f.task.List(c)
		}
	}
	f.Work = 0
	found := f.Cheapest(&f.task, nil, s.limit(j))
	s.work += int(f.Work / crewWorkPerUnit)
	if found.Crew == nil {
		return nil
	}
	start := model.Always
	f.crew = f.crew[:0]
	for _, c := range found.Crew {
		f.crew, start = append(f.crew, s.offers[c.Tag]), max(start, c.Earliest)
	}
	// Each offer was priced at its own earliest start, and the crew starts at the last of those.
	for i := range f.crew {
		found.Cost += s.delayCost(&f.crew[i], start)
	}
	if found.Cost >= s.limit(j) {
		return nil
	}
	return f.crew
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
