package dashboard

import (
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/schemas"
)

// The charts cover ten minutes of the market's time.
const (
	stepMs   = 2000
	maxSteps = 300
)

// step is what the rounds of stepMs did.
type step struct {
	Events   int     `json:"events,omitempty"`
	Assigned int     `json:"assigned,omitempty"`
	Expired  int     `json:"expired,omitempty"`
	WaitMs   int64   `json:"waitMs,omitempty"`  // summed over the assigned
	Utility  float64 `json:"utility,omitempty"` // less that of the revoked
	Lag      *int64  `json:"lag,omitempty"`     // events that no round had taken; nil if nobody looked

	number int64
}

// series is the latest steps, oldest first, with none missing.
type series []step

// at gives the step of a time, moving the series on if it must. A time before the first step counts in that.
func (s *series) at(t model.Time) *step {
	number := int64(t) / stepMs
	if len(*s) == 0 {
		*s = series{{number: number}}
	}
	for next := max((*s)[len(*s)-1].number+1, number-maxSteps+1); next <= number; next++ {
		*s = append(*s, step{number: next})
	}
	*s = (*s)[max(0, len(*s)-maxSteps):]
	return &(*s)[max(0, number-(*s)[0].number)]
}

func (s *series) add(r *history.Round) {
	if len(*s) > 0 && int64(r.Open.Time)/stepMs < (*s)[0].number {
		return
	}
	now := s.at(r.Open.Time)
	now.Events += r.Open.Counts.Events
	now.Utility -= r.Open.Counts.RevokedUtility.Float()
	for _, wait := range r.Close.Waits {
		now.WaitMs += int64(wait)
	}
	for i := range r.Close.Decisions {
		switch d := &r.Close.Decisions[i]; d.Type {
		case schemas.Assigned:
			now.Assigned++
			now.Utility += d.Utility.Float()
		case schemas.Expired:
			now.Expired++
		}
	}
}
