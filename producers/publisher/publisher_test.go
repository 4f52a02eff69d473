package publisher_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/producers/publisher"
	"github.com/muster-dispatch/muster/schemas"
)

func worker(id string, n int) schemas.Event {
	return schemas.Event{Type: schemas.WorkerEvent, ID: id, Time: schemas.Time(1_767_600_000_000 + n), Worker: &schemas.Worker{Place: schemas.XY(1, 2)}}
}

func TestEventsArriveInOrderWhereAnotherClientWouldPutThem(t *testing.T) {
	m := testmarket.Start(t)
	p, err := publisher.Dial(t.Context(), m.Config().Brokers, m.Market)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	events := make([]schemas.Event, 25_000) // more than one batch
	for i := range events {
		events[i] = worker(fmt.Sprint("wörker-", i%300), i)
	}
	if err := p.Publish(t.Context(), events...); err != nil {
		t.Fatal(err)
	}

	arrivals, last := m.Arrivals(), map[string]schemas.Time{}
	if len(arrivals) != len(events) {
		t.Fatalf("%d events arrived, want %d", len(arrivals), len(events))
	}
	likeJava := kgo.StickyKeyPartitioner(nil).ForTopic(m.Topics.Arrivals)
	for _, a := range arrivals {
		want := likeJava.Partition(&kgo.Record{Key: []byte(a.ID)}, testmarket.Partitions)
		if string(a.Record.Key) != a.ID || a.Record.Partition != want || a.Time <= last[a.ID] {
			t.Fatalf("%s at %v: key %q, partition %d (want %d), after %v", a.ID, a.Time, a.Record.Key, a.Record.Partition, want, last[a.ID])
		}
		last[a.ID] = a.Time
	}
}

func TestOneInvalidEventStopsTheCall(t *testing.T) {
	m := testmarket.Start(t)
	bad := worker("w2", 0)
	bad.Worker.SpeedKmh = schemas.Some(0.0)
	err := publisher.New(m.Log, m.Market).Publish(t.Context(), worker("w1", 0), bad)
	if fault, ok := errors.AsType[*schemas.FieldError](err); !ok || fault.Field != "speed_kmh" || !strings.Contains(err.Error(), `event 2 of 2 (id "w2")`) {
		t.Errorf("got %v", err)
	}
	if n := len(m.Arrivals()); n != 0 {
		t.Errorf("%d events were sent", n)
	}
}

func TestAMarketThatDoesNotExist(t *testing.T) {
	err := publisher.New(testmarket.Start(t).Log, "nowhere").Publish(t.Context(), worker("w1", 0))
	if !errors.Is(err, stream.ErrNoTopic) || !strings.Contains(err.Error(), `market "nowhere" does not exist`) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyASampledTraceTravels(t *testing.T) {
	m := testmarket.Start(t)
	for n, flags := range []trace.TraceFlags{0, trace.FlagsSampled} {
		span := trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID{15: 1}, SpanID: trace.SpanID{7: 2}, TraceFlags: flags})
		if err := publisher.New(m.Log, m.Market).Publish(trace.ContextWithSpanContext(t.Context(), span), worker("w", n)); err != nil {
			t.Fatal(err)
		}
	}
	arrivals := m.Arrivals()
	for i, want := range []string{"", "00-00000000000000000000000000000001-0000000000000002-01"} {
		if got := string(arrivals[i].Record.Header("traceparent")); got != want {
			t.Errorf("event %d: traceparent %q, want %q", i, got, want)
		}
	}
}
