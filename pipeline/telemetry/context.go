package telemetry

import (
	"context"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// TraceHeader is the header that carries a trace, in HTTP and in Kafka.
const TraceHeader = "traceparent"

// Start begins a span under traceparent or, if that is empty or malformed,
// under the span of ctx. The caller ends it.
func (t *Telemetry) Start(ctx context.Context, name, traceparent string, options ...trace.SpanStartOption) (context.Context, trace.Span) {
	tracer := untraced
	if t != nil {
		tracer = t.tracers.sampled
	}
	return tracer.Start(resume(ctx, traceparent), name, options...) //nolint:spancheck // the caller ends it
}

// Traceparent gives the header value for the span of ctx, or "" unless it is sampled.
func Traceparent(ctx context.Context) string {
	if !trace.SpanContextFromContext(ctx).IsSampled() {
		return ""
	}
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return carrier[TraceHeader]
}

// Headers gives the Kafka headers for the span of ctx, or nil unless it is sampled.
func Headers(ctx context.Context) []stream.Header {
	traceparent := Traceparent(ctx)
	if traceparent == "" {
		return nil
	}
	return []stream.Header{{Key: TraceHeader, Value: []byte(traceparent)}}
}

// TraceparentOf gives a record's traceparent, or "" unless it is well formed
// and sampled. It is cheap enough to call for every record.
func TraceparentOf(r *stream.Record) string {
	header := r.Header(TraceHeader)
	if header == nil {
		return ""
	}
	return Traceparent(resume(context.Background(), string(header)))
}

func resume(ctx context.Context, traceparent string) context.Context {
	if traceparent == "" {
		return ctx
	}
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{TraceHeader: traceparent})
}
