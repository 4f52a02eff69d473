package telemetry

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
)

const (
	scope              = "github.com/muster-dispatch/muster"
	defaultSampleRatio = 0.01
)

// tracers are the two ways to start a span. A round belongs to no one trace,
// so the sampler cannot know that a sampled event wants it.
type tracers struct {
	sampled trace.Tracer           // asks the sampler
	linked  trace.Tracer           // for a round that links to sampled events
	queue   sdktrace.SpanProcessor // nil when nothing is exported
}

// untraced starts spans that record nothing but pass a caller's trace on.
var untraced = noop.NewTracerProvider().Tracer(scope)

func newTracers(ctx context.Context, o Options, logger *slog.Logger) (tracers, error) {
	env := environment{logger}
	if !exportWanted(env) {
		return tracers{sampled: untraced, linked: untraced}, nil
	}
	service, err := resource.New(ctx, resource.WithAttributes(
		attribute.String("service.name", "muster"),
		attribute.String("service.version", o.Version),
		attribute.String("muster.market", o.Market),
	), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		// The SDK has kept the pairs that it could read.
		logger.WarnContext(ctx, "ignoring a part of OTEL_RESOURCE_ATTRIBUTES that is not KEY=VALUE", "error", err)
	}
	exporter, err := newExporter(ctx, env)
	if err != nil {
		return tracers{}, err
	}
	queue := sdktrace.NewBatchSpanProcessor(loggedExporter{exporter, logger})
	tracer := func(options ...sdktrace.TracerProviderOption) trace.Tracer {
		options = append(options, sdktrace.WithResource(service), sdktrace.WithSpanProcessor(queue))
		return sdktrace.NewTracerProvider(options...).Tracer(scope)
	}
	name, sampler := chooseSampler(env)
	t := tracers{sampled: tracer(sdktrace.WithSampler(sampler)), linked: untraced, queue: queue}
	if name != "always_off" {
		t.linked = tracer(sdktrace.WithSampler(sdktrace.AlwaysSample()))
	}
	return t, nil
}

// exportWanted departs from the SDK's default, which is to export to localhost
// unasked: a process without OTEL_* variables opens no connection.
func exportWanted(env environment) bool {
	if env.choice("OTEL_SDK_DISABLED", "true", "false") == "true" {
		return false
	}
	if exporters := env.choices("OTEL_TRACES_EXPORTER", "otlp", "none"); len(exporters) > 0 {
		return slices.Contains(exporters, "otlp")
	}
	return os.Getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT") != "" || os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT") != ""
}

// chooseSampler does not leave the choice to the SDK, which samples every trace
// when it does not understand the name.
func chooseSampler(env environment) (name string, sampler sdktrace.Sampler) {
	const parentBased, ratioVariable = "parentbased_", "OTEL_TRACES_SAMPLER_ARG"
	name = env.choice("OTEL_TRACES_SAMPLER", "always_on", "always_off", "traceidratio",
		parentBased+"always_on", parentBased+"always_off", parentBased+"traceidratio")
	root, followsParent := strings.CutPrefix(name, parentBased)
	switch root {
	case "always_on":
		sampler = sdktrace.AlwaysSample()
	case "always_off":
		sampler = sdktrace.NeverSample()
	case "traceidratio":
		sampler = sdktrace.TraceIDRatioBased(env.ratio(ratioVariable, 1))
	default:
		sampler, followsParent = sdktrace.TraceIDRatioBased(env.ratio(ratioVariable, defaultSampleRatio)), true
	}
	if followsParent {
		sampler = sdktrace.ParentBased(sampler)
	}
	return name, sampler
}

func newExporter(ctx context.Context, env environment) (sdktrace.SpanExporter, error) {
	protocols := []string{"http/protobuf", "http/json", "grpc"}
	switch cmp.Or(env.choice("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", protocols...), env.choice("OTEL_EXPORTER_OTLP_PROTOCOL", protocols...)) {
	case "grpc":
		return otlptracegrpc.New(ctx)
	case "http/json":
		return otlptracehttp.New(ctx, otlptracehttp.WithEncoding(otlptracehttp.EncodingJSON))
	default:
		return otlptracehttp.New(ctx, otlptracehttp.WithEncoding(otlptracehttp.EncodingProtobuf))
	}
}

// loggedExporter sends failures to our log, not to the SDK's global handler.
type loggedExporter struct {
	sdktrace.SpanExporter
	logger *slog.Logger
}

func (e loggedExporter) ExportSpans(ctx context.Context, spans []sdktrace.ReadOnlySpan) error {
	if err := e.SpanExporter.ExportSpans(ctx, spans); err != nil {
		e.logger.Warn("could not export spans", "spans", len(spans), "error", err)
	}
	return nil
}
