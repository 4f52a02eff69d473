package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"strconv"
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
	wanted, err := exportWanted()
	if err != nil || !wanted {
		return tracers{sampled: untraced, linked: untraced}, err
	}
	sampling, err := defaultSampling()
	if err != nil {
		return tracers{}, err
	}
	service, err := resource.New(ctx, resource.WithAttributes(
		attribute.String("service.name", "muster"),
		attribute.String("service.version", o.Version),
		attribute.String("muster.market", o.Market),
	), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return tracers{}, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	exporter, err := newExporter(ctx)
	if err != nil {
		return tracers{}, err
	}
	queue := sdktrace.NewBatchSpanProcessor(loggedExporter{exporter, logger})
	tracer := func(options ...sdktrace.TracerProviderOption) trace.Tracer {
		options = append(options, sdktrace.WithResource(service), sdktrace.WithSpanProcessor(queue))
		return sdktrace.NewTracerProvider(options...).Tracer(scope)
	}
	t := tracers{sampled: tracer(sampling...), linked: untraced, queue: queue}
	if os.Getenv("OTEL_TRACES_SAMPLER") != "always_off" {
		t.linked = tracer(sdktrace.WithSampler(sdktrace.AlwaysSample()))
	}
	return t, nil
}

// exportWanted departs from the SDK's default, which is to export to localhost
// unasked: a process without OTEL_* variables opens no connection.
func exportWanted() (bool, error) {
	if strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") {
		return false, nil
	}
	switch name := os.Getenv("OTEL_TRACES_EXPORTER"); name {
	case "":
		return otlpSetting("ENDPOINT") != "", nil
	case "otlp":
		return true, nil
	case "none":
		return false, nil
	default:
		return false, fmt.Errorf("OTEL_TRACES_EXPORTER=%s: want otlp or none", name)
	}
}

// defaultSampling gives no option when the SDK will find a sampler in the environment.
func defaultSampling() ([]sdktrace.TracerProviderOption, error) {
	if os.Getenv("OTEL_TRACES_SAMPLER") != "" {
		return nil, nil
	}
	ratio := defaultSampleRatio
	if arg := os.Getenv("OTEL_TRACES_SAMPLER_ARG"); arg != "" {
		var err error
		ratio, err = strconv.ParseFloat(arg, 64)
		if inRange := ratio >= 0 && ratio <= 1; err != nil || !inRange {
			return nil, fmt.Errorf("OTEL_TRACES_SAMPLER_ARG=%s: want a ratio from 0 to 1", arg)
		}
	}
	sampler := sdktrace.ParentBased(sdktrace.TraceIDRatioBased(ratio))
	return []sdktrace.TracerProviderOption{sdktrace.WithSampler(sampler)}, nil
}

func newExporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	switch protocol := otlpSetting("PROTOCOL"); protocol {
	case "", "http/protobuf", "http/json":
		return otlptracehttp.New(ctx)
	case "grpc":
		return otlptracegrpc.New(ctx)
	default:
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_PROTOCOL=%s: want http/protobuf, http/json or grpc", protocol)
	}
}

func otlpSetting(name string) string {
	return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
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
