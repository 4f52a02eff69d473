package reconciler_test

import (
	"context"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/internal/parts"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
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

// slowLog holds up each proposal, as a solver would that needs so long.
type slowLog struct {
	stream.Log
	topic string
	takes time.Duration
	calls atomic.Int32
}

func (l *slowLog) Append(ctx context.Context, topic string, records []stream.Record) error {
	if topic == l.topic {
		l.calls.Add(1)
		select {
		case <-time.After(l.takes):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return l.Log.Append(ctx, topic, records)
}

func TestARoundOfManySessionTimeoutsFinishes(t *testing.T) {
	if !testservers.Real {
		t.Skip("it takes half a minute and three brokers, so it is left to make test-real")
	}
	t.Parallel()
	m := testrecord.New(t, testkit.Parse(t, `{"type":"worker","id":"w","time":"2026-01-05T08:00:00Z","x":0,"y":0}
{"type":"task","id":"t","time":"2026-01-05T08:00:00Z","x":0,"y":0}`), testkit.Options("greedy"))
	log := &slowLog{Log: m.Log, topic: m.Topics.Proposals, takes: 30 * time.Second}
	m.Log = log
	m.Dispatch()
	if calls, decisions := log.calls.Load(), m.Decisions(); calls != 1 || len(decisions) != 1 {
		t.Errorf("the round was solved %d times, and gave %v", calls, decisions)
	}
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
