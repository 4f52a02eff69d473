package round

import (
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/state"
)

// Next gives the time of a market's next round on its events' own clock: the first
// multiple of the round length at which something can change. nextEvent, and the
// result, are model.Never if there is none.
func Next(market *state.Market, s *model.Settings, nextEvent model.Time) model.Time {
	at := min(nextEvent, market.Wake())
	if at == model.Never {
		return at
	}
	at = max(at, market.Now()+1)
	if step := s.RoundMs(); step > 0 {
		at += ((-at)%step + step) % step
	}
	return min(at, model.LastTime) // every task has expired by then, so no round follows
}
