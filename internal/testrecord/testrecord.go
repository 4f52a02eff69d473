// Package testrecord gives a test a market whose record the real stages wrote.
package testrecord

import (
	"bytes"
	"context"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/matcher"
	"github.com/muster-dispatch/muster/pipeline/reconciler"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/schemas"
)

// Market is one test's market. Its methods fail the test on any error.
type Market struct {
	*pipeline.Market
	Servers testservers.Servers
	T       testing.TB
}

// Must gives the value, as in Must(f())(t), and fails the test if there is an error.
func Must[V any](value V, err error) func(testing.TB) V {
	return func(t testing.TB) V {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// New gives a market that follows its events' clock, with those on its arrivals and no stage running.
func New(t testing.TB, events []schemas.Event, o replay.Options) *Market {
	t.Helper()
	servers := testservers.Start(t)
	m := Must(staged.Create(t.Context(), pipeline.Env{Log: servers.Log(t)}, servers.Market, o))(t)
	Must(0, staged.Publish(t.Context(), m, testkit.InOrder(events)))(t)
	return &Market{m, servers, t}
}

// Dispatched is New followed by Dispatch.
func Dispatched(t testing.TB, events []schemas.Event, o replay.Options) *Market {
	t.Helper()
	m := New(t, events, o)
	m.Dispatch()
	return m
}

// Start runs the stages, with checkpoints as often as they allow, until stop is called or the test ends.
func (m *Market) Start(finished func(rounds int64)) (stop func()) {
	m.T.Helper()
	_, end, err := pipeline.Extent(m.T.Context(), m.Log, m.Topics.Arrivals)
	Must(0, err)(m.T)
	o := reconciler.Options{Replay: reconciler.Replay{End: end, Finished: finished, Strict: true}, CheckpointAfter: 1}
	store := m.Servers.Store(m.T)
	ctx, cancel := context.WithCancel(m.T.Context())
	var g errgroup.Group
	for _, stage := range []func() error{
		func() error { return router.Run(ctx, m.Market) },
		func() error { return matcher.Run(ctx, m.Market, store) },
		func() error { return reconciler.Run(ctx, m.Market, o) },
	} {
		g.Go(func() error {
			if err := stage(); ctx.Err() == nil {
				m.T.Errorf("a stage stopped: %v", err)
			}
			return nil
		})
	}
	stop = func() {
		cancel()
		_ = g.Wait()
	}
	m.T.Cleanup(stop)
	return stop
}

// Dispatch runs the stages until no task is pending and every decision is published.
func (m *Market) Dispatch() {
	m.T.Helper()
	var finished atomic.Bool
	defer m.Start(func(int64) { finished.Store(true) })()
	testservers.Await(m.T, "no task is pending", func() bool { return finished.Load() || m.T.Failed() })
	decisions := int64(len(m.Decisions()))
	testservers.Await(m.T, "the decisions are published", func() bool { return m.End(m.Topics.Assignments) >= decisions || m.T.Failed() })
}

// End gives the end of a topic's first partition.
func (m *Market) End(topic string) int64 {
	m.T.Helper()
	_, end, err := m.Log.Bounds(m.T.Context(), topic, 0)
	return Must(end, err)(m.T)
}

// Record opens the market's record.
func (m *Market) Record(span record.Span) *record.Record {
	m.T.Helper()
	return Must(record.FromKafka(m.T.Context(), m.Market, span))(m.T)
}

// Decisions gives those of the ledger.
func (m *Market) Decisions() (all []schemas.Decision) {
	m.T.Helper()
	for r := m.Record(record.Span{}); ; {
		round := Must(r.Next(m.T.Context()))(m.T)
		if round == nil {
			return all
		}
		all = append(all, round.Close.Decisions...)
	}
}

// Archive saves a span of the record.
func (m *Market) Archive(span record.Span) []byte {
	m.T.Helper()
	var file bytes.Buffer
	Must(m.Record(span).Save(m.T.Context(), &file, nil))(m.T)
	return file.Bytes()
}

// Trim does what retention would: it removes from each of a topic's first partitions the records before an offset.
func (m *Market) Trim(topic string, before ledger.Cut) {
	m.T.Helper()
	admin := Must(kgo.NewClient(kgo.SeedBrokers(m.Servers.Config().Brokers...)))(m.T)
	defer admin.Close()
	request := kmsg.NewPtrDeleteRecordsRequest()
	request.Topics = []kmsg.DeleteRecordsRequestTopic{{Topic: topic}}
	for p, offset := range before {
		partition := kmsg.DeleteRecordsRequestTopicPartition{Partition: int32(p), Offset: offset} //nolint:gosec // a test has few
		request.Topics[0].Partitions = append(request.Topics[0].Partitions, partition)
	}
	for _, p := range Must(request.RequestWith(m.T.Context(), admin))(m.T).Topics[0].Partitions {
		if p.ErrorCode != 0 {
			m.T.Fatalf("trimming %s/%d: Kafka's error %d", topic, p.Partition, p.ErrorCode)
		}
	}
}
