// Package telemetry holds what a process tells about itself: structured logs,
// Prometheus metrics named muster_*, and OpenTelemetry traces.
//
// A process makes one Telemetry and hands it to each role. Nothing is global,
// everything is safe for concurrent use unless it says otherwise, and a nil
// *Telemetry does nothing, so tests and simulations need none. Roles report
// once a batch or a round, never once an event.
//
// A trace travels in the W3C traceparent header of HTTP requests and Kafka
// records. Only sampled traces are written to Kafka. Headers are no part of an
// event or a decision, so tracing cannot change a result.
package telemetry

import (
	"context"
	"io"
	"log/slog"
	"sync"
)

// Options configures a Telemetry. Traces are configured by the standard OTEL_*
// variables, and exported only when those ask for it.
type Options struct {
	Market    string    // labels every metric, span and log line
	Version   string    // of the program
	Logs      io.Writer // nil discards them
	LogFormat string    // text (the default) or json
	LogLevel  string    // debug, info (the default), warn or error
}

// Telemetry is one process's logger, metrics and tracer.
type Telemetry struct {
	logger  *slog.Logger
	metrics *metrics
	tracers tracers

	mu        sync.Mutex
	tasks     taskTraces
	lastRound tracedRound
}

// New makes a Telemetry, which the caller must close.
func New(ctx context.Context, o Options) (*Telemetry, error) {
	logger, err := newLogger(o)
	if err != nil {
		return nil, err
	}
	tracers, err := newTracers(ctx, o, logger)
	if err != nil {
		return nil, err
	}
	return &Telemetry{logger: logger, metrics: newMetrics(o), tracers: tracers}, nil
}

// Close exports the spans that are still queued, for as long as ctx allows.
func (t *Telemetry) Close(ctx context.Context) error {
	if t == nil || t.tracers.queue == nil {
		return nil
	}
	return t.tracers.queue.Shutdown(ctx)
}

// Logger gives the process's logger. Its methods that take a context add the
// ids of that context's trace and span.
func (t *Telemetry) Logger() *slog.Logger {
	if t == nil {
		return slog.New(slog.DiscardHandler)
	}
	return t.logger
}
