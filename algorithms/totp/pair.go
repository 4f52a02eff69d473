package totp

import (
	"cmp"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/model"
)

// pair is the paper's (w, t), as one task sees it.
type pair struct {
	cover.Candidate
	ratio float64 // Eq. 1
	km    float64 // Eq. 2
	stops int     // the worker's new stops when the ratio was found
}

// pair rates a worker for a team, if it has the skill and could join.
func (p *planner) pair(w *model.Worker, m *team, skill model.Skill) (pair, bool) {
	if _, has := w.Fee(skill); !has && skill != anybody {
		return pair{}, false
	}
	slot, ok := p.plans.Offer(w, m.opening)
	if !ok {
		return pair{}, false
	}
	c := cover.Candidate{Worker: w, Cost: w.TravelPay(slot.Km), Start: cover.Span{From: slot.Earliest, To: slot.Latest}}
	if _, pay := m.Gain(c); m.Pay+pay > m.task.Budget || !m.Admits(c) {
		return pair{}, false
	}
	return pair{c, float64(w.Satisfaction(m.task)) / max(slot.Km, model.SlackKm), slot.Km, p.stops[w]}, true
}

// rank puts the larger ratio first. Without preferences every ratio is 0, so distance comes next.
func (a pair) rank(b pair) int { return cmp.Or(cmp.Compare(b.ratio, a.ratio), cmp.Compare(a.km, b.km)) }

func (a pair) beats(b pair) bool {
	rank := a.rank(b)
	return rank < 0 || rank == 0 && a.Worker.ID < b.Worker.ID
}

// entry is a team in the paper's heap H. It is void once the team has a later one.
type entry struct {
	team *team
	pair pair
}

func compareEntries(a, b *entry) int {
	return cmp.Or(a.pair.rank(b.pair), strings.Compare(a.team.task.ID, b.team.task.ID))
}
