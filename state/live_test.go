package state_test

import (
	"cmp"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

type marketOptions struct {
	shards int
	reload bool // save and load the market after every round
}

// liveMarket holds rounds as the live stages do: with whatever events have come, and with shards that know only what the ledger tells them.
type liveMarket struct {
	marketOptions
	t        *testing.T
	settings model.Settings
	whole    *state.Market
	parts    *round.Shards
}

func newLiveMarket(t *testing.T, s model.Settings, o marketOptions) *liveMarket {
	t.Helper()
	m := &liveMarket{marketOptions: o, t: t, settings: s, whole: state.New(grid.Grid{Shards: o.shards, CellKm: 5}, state.Whole)}
	m.split()
	return m
}

func (m *liveMarket) check(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatalf("round %d, with %+v: %v", m.whole.Round(), m.marketOptions, err)
	}
}

func (m *liveMarket) split() {
	var err error
	m.parts, err = round.ShardsOf(m.whole)
	m.check(err)
}

func (m *liveMarket) hold(now model.Time, arrivals []state.Arrival) (state.Opening, []schemas.Decision) {
	m.t.Helper()
	before, err := m.whole.Part(state.Whole)
	m.check(err)
	m.parts.Route(arrivals, &m.settings)
	opening := m.whole.Begin(now, &m.settings, arrivals)
	logged, err := ledger.DecodeOpen((&ledger.Open{Settings: m.settings, Opening: opening}).Encode())
	m.check(err)
	result, err := round.Close(m.whole, &opening, m.parts.Propose(&logged.Settings, &logged.Opening))
	m.check(err)
	m.check(cmp.Or(result.Fault, m.parts.Apply(&result.Outcome)))

	// An audit that begins from the last round's checkpoint must accept the round.
	before.Begin(now, &m.settings, arrivals)
	m.check(rules.Check(before.Problem(), result.Decisions))
	if m.reload {
		m.check(before.Apply(&result.Outcome))
		m.whole = before
		m.split()
	}
	return opening, result.Decisions
}
