package best

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// survey is the most favourable terms among the open workers. With it, a
// worker's distance as the crow flies proves that it is too dear or too late.
type survey struct {
	workers      []*model.Worker
	costPerKm    float64 // the least; 0 if some worker has a destination, which may make any stop free
	kmPerMs      float64 // the greatest range
	driftKm      float64 // how far a worker has come from where it reported
	satisfaction bool    // some worker has preferences
	routes       bool    // some worker takes several tasks
}

// surveyWithin makes the survey, unless there are more open workers than it is worth looking at.
func (s *solver) surveyWithin(most int) {
	if _, workers := s.round.Counts(); s.survey != nil || workers > most {
		return
	}
	v := &survey{workers: s.round.Workers(), costPerKm: math.MaxFloat64}
	for _, w := range v.workers {
		v.costPerKm, v.kmPerMs = min(v.costPerKm, float64(w.CostPerKm)), max(v.kmPerMs, w.RangeKm(1))
		v.driftKm = max(v.driftKm, w.Origin.Km(w.PositionAt(s.round.Now).At))
		v.satisfaction, v.routes = v.satisfaction || len(w.Preferences) > 0, v.routes || w.MaxTasks > 1
		if w.Dest != nil {
			v.costPerKm = 0
		}
	}
	s.survey = v
}

// floor is the least cost of a crew with a member who reported from km or more
// away: +Inf if there can be no such crew, and -Inf if nothing is known.
func (v *survey) floor(t *model.Task, km float64, now model.Time) float64 {
	if v == nil || v.routes {
		return math.Inf(-1)
	}
	km = max(0, km-v.driftKm-2*model.SlackKm)
	pay := math.Floor(km * v.costPerKm)
	switch {
	case pay > float64(t.Budget) || km > v.kmPerMs*float64(t.StartBy-now+1):
		return math.Inf(1)
	case v.satisfaction:
		return math.Inf(-1)
	}
	return pay
}
