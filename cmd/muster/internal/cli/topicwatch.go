package cli

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

const inspectEvery = time.Minute

// topicWatch keeps checking a running market's topics, since a wrong setting may do its harm only at the next restart.
type topicWatch struct {
	log    *stream.Kafka
	topics []stream.Topic
	logger *slog.Logger

	mu       sync.Mutex
	findings []stream.Finding
}

func (w *topicWatch) run(ctx context.Context) {
	ticker := time.NewTicker(inspectEvery)
	defer ticker.Stop()
	for {
		w.inspect(ctx)
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// inspect logs each finding when it first appears.
func (w *topicWatch) inspect(ctx context.Context) {
	findings, err := w.log.Inspect(ctx, w.topics...)
	if err != nil {
		w.logger.DebugContext(ctx, "could not check the topics", "error", err) // /readyz tells of a Kafka that is away
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, f := range findings {
		level := slog.LevelWarn
		if f.Severity == stream.Fault {
			level = slog.LevelError
		}
		if !slices.Contains(w.findings, f) {
			w.logger.LogAttrs(ctx, level, "a topic is not as the market needs it", slog.Any("", f))
		}
	}
	w.findings = findings
}

func (w *topicWatch) faults() []stream.Finding {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(w.findings), func(f stream.Finding) bool { return f.Severity != stream.Fault })
}
