package reconciler_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/pipeline/internal/parts"
	"github.com/muster-dispatch/muster/pipeline/ledger"
)

func undispatched(t *testing.T) *testrecord.Market {
	t.Helper()
	o := testkit.Options("greedy")
	o.Shards, o.Settings.Round = 2, 10*time.Minute
	return testrecord.New(t, testkit.Mixed(1, 10), o)
}

func expectSameDecisions(t *testing.T, m *testrecord.Market) {
	t.Helper()
	untroubled := undispatched(t)
	untroubled.Dispatch()
	if got, want := m.Decisions(), untroubled.Decisions(); len(want) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("it made %d decisions, and not the %d of a market with no trouble", len(got), len(want))
	}
}

func TestAMarketRunsThroughEmptyFetches(t *testing.T) {
	t.Parallel()
	m := undispatched(t)
	m.Log = &testmarket.Hesitant{Log: m.Log}
	m.Dispatch()
	expectSameDecisions(t, m)
}

func TestAMarketThatIsStuckOnAnOpenWithNoSettingsStartsAgain(t *testing.T) {
	t.Parallel()
	m := undispatched(t)
	void := ledger.Open{Round: 1, Prev: m.Genesis().Head, Time: testkit.Epoch, Cut: ledger.Cut{1, 0, 0, 0}, Settings: model.Settings{Rules: model.Rules1}}
	testrecord.Must(0, parts.Write(t.Context(), m.Log, m.Topics.Rounds, parts.Message{Round: 1, Payload: void.Encode()}))(t)
	m.Dispatch()
	expectSameDecisions(t, m)
}

func TestTheLedgerTakesNoOpenThatCannotBeClosed(t *testing.T) {
	t.Parallel()
	m := undispatched(t)
	unknown, unlimited := model.DefaultSettings(), model.DefaultSettings()
	unknown.Algorithm, unlimited.MaxPending = "from-a-later-version", 0
	for _, s := range []model.Settings{{}, unknown, unlimited} {
		err := ledger.NewBook(m.Log, m.Topics.Rounds, m.Genesis()).WriteOpen(t.Context(), &ledger.Open{Settings: s})
		if err == nil || !strings.Contains(err.Error(), "settings are invalid") || m.End(m.Topics.Rounds) > 0 {
			t.Errorf("%+v: %v", s, err)
		}
	}
}
