package telemetry

import (
	"context"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// DecisionHeaders gives the headers for a decision's record on assignments,
// nil for most. If the task arrived in a sampled trace, the decision goes on in
// that trace, with a span that links to its round's once that is closed.
func (t *Telemetry) DecisionHeaders(d *schemas.Decision) []stream.Header {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	traceparent, round := t.tasks.get(d.Task), t.lastRound
	t.mu.Unlock()
	if traceparent == "" {
		return nil
	}
	options := []trace.SpanStartOption{trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(
		attribute.String("muster.decision", d.ID), attribute.String("muster.task", d.Task), attribute.Int64("muster.round", d.Round))}
	if round.number == d.Round {
		options = append(options, trace.WithLinks(trace.Link{SpanContext: round.span}))
	}
	ctx, span := t.Start(context.Background(), string(d.Type), traceparent, options...)
	defer span.End()
	return Headers(ctx)
}

type tracedRound struct {
	number int64
	span   trace.SpanContext
}

func (t *Telemetry) rememberRound(number int64, span trace.SpanContext) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.lastRound = tracedRound{number, span}
}

func (t *Telemetry) rememberTask(id, traceparent string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.tasks.put(strings.Clone(id), traceparent)
}

// tracedTasks is how many of the latest sampled tasks are sure to be remembered.
const tracedTasks = 1 << 14

// taskTraces maps task ids to traceparents. When the newer of its two
// generations is full, the older is forgotten.
type taskTraces struct{ newer, older map[string]string }

func (m *taskTraces) put(id, traceparent string) {
	if m.newer == nil || len(m.newer) >= tracedTasks {
		m.older, m.newer = m.newer, map[string]string{}
	}
	m.newer[id] = traceparent
}

func (m *taskTraces) get(id string) string {
	if traceparent, ok := m.newer[id]; ok {
		return traceparent
	}
	return m.older[id]
}
