// Package publisher sends events to a market's arrivals topic.
//
// It validates each event, encodes it as Avro, and keys it by its id with the
// hash of Kafka's Java client, so that an id's events stay in order whichever
// language sends them. A market ignores repeats, so after any error the same
// events can be sent again. A Publisher is safe for concurrent use.
package publisher

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// batchEvents bounds the memory that one call of Publish adds.
const batchEvents = 20_000

// Publisher sends events to one market.
type Publisher struct {
	log        stream.Log
	market     string
	topic      string
	partitions atomic.Int64 // 0 until known; a market keeps its count for life
	close      func()
}

// Dial connects to Kafka brokers, each given as host:port.
func Dial(ctx context.Context, brokers []string, market string) (*Publisher, error) {
	log, err := stream.Dial(ctx, stream.Config{Brokers: brokers})
	if err != nil {
		return nil, err
	}
	p := New(log, market)
	p.close = log.Close
	return p, nil
}

// New publishes through a Log that the caller owns, such as one with TLS and SASL.
func New(log stream.Log, market string) *Publisher {
	return &Publisher{log: log, market: market, topic: stream.TopicsOf(market).Arrivals, close: func() {}}
}

// Close closes the connections that Dial opened. Nothing is buffered, so there
// is nothing to flush.
func (p *Publisher) Close() { p.close() }

// Publish returns once every replica in sync has the events. Pass many at a
// time for speed: they travel in batches. If one is invalid, none is sent, and
// the error wraps a *schemas.FieldError. A sampled OpenTelemetry span in ctx
// goes with the events.
func (p *Publisher) Publish(ctx context.Context, events ...schemas.Event) error {
	for i := range events {
		if err := events[i].Validate(); err != nil {
			return fmt.Errorf("event %d of %d (id %.64q): %w", i+1, len(events), events[i].ID, err)
		}
	}
	partitions, err := p.partitionsOf(ctx)
	if err != nil {
		return p.explain(err)
	}
	headers := traceHeaders(ctx)
	for batch := range slices.Chunk(events, batchEvents) {
		if err := p.log.Append(ctx, p.topic, encode(batch, partitions, headers)); err != nil {
			return p.explain(err)
		}
	}
	return nil
}

func encode(events []schemas.Event, partitions int, headers []stream.Header) []stream.Record {
	records := make([]stream.Record, len(events))
	buffer := make([]byte, 0, 128*len(events))
	for i := range events {
		keyAt := len(buffer)
		buffer = append(buffer, events[i].ID...)
		valueAt := len(buffer)
		buffer = events[i].AppendAvro(buffer)
		key := buffer[keyAt:valueAt:valueAt]
		records[i] = stream.Record{
			Partition: stream.PartitionOf(key, partitions),
			Key:       key,
			Value:     slices.Clip(buffer[valueAt:]),
			Headers:   headers,
		}
	}
	return records
}

func (p *Publisher) partitionsOf(ctx context.Context) (int, error) {
	if known := p.partitions.Load(); known > 0 {
		return int(known), nil
	}
	n, err := p.log.Partitions(ctx, p.topic)
	if err == nil {
		p.partitions.Store(int64(n))
	}
	return n, err
}

// traceHeaders does without pipeline/telemetry, to keep its exporters out of users' programs.
func traceHeaders(ctx context.Context) []stream.Header {
	if !trace.SpanContextFromContext(ctx).IsSampled() {
		return nil
	}
	const key = "traceparent"
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return []stream.Header{{Key: key, Value: []byte(carrier[key])}}
}

func (p *Publisher) explain(err error) error {
	if errors.Is(err, stream.ErrNoTopic) {
		return fmt.Errorf("market %q does not exist; 'muster up' creates it: %w", p.market, err)
	}
	return fmt.Errorf("publishing events: %w", err)
}
