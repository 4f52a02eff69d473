package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/schemas"
)

// Phase is one step of a round.
type Phase string

// The phases.
const (
	Apply Phase = "apply" // events into the state
	Solve Phase = "solve" // a matcher's algorithm
	Wait  Phase = "wait"  // for the shards' proposals
	Merge Phase = "merge" // of the proposals, with the check of the rules
	Log   Phase = "log"   // writing to Kafka
	Store Phase = "store" // writing to Redis, or a checkpoint
)

// maxLinks bounds the traces to which one round's span links.
const maxLinks = 128

// Round times one role's work on one round, on one goroutine. Its spans are
// made only at the end, when it is known whether a sampled event wants them.
// A nil *Round does nothing.
type Round struct {
	t      *Telemetry
	role   Role
	number int64
	began  time.Time
	phases []phaseStart
	linked map[string]bool
}

type phaseStart struct {
	phase Phase
	at    time.Time
}

// Outcome is what a closed round came to.
type Outcome struct {
	Decisions      []schemas.Decision
	Waits          []time.Duration // of the tasks assigned
	Conflicts      int
	PendingWorkers int
	PendingTasks   int
	Bound          schemas.Opt[schemas.Money] // on the round's utility, where one is proved
}

// StartRound begins a role's work on a round. The reconciler's round counts as
// open until Close or Released; a matcher's ends with End.
func (t *Telemetry) StartRound(role Role, number int64) *Round {
	if t == nil {
		return nil
	}
	now := time.Now()
	if role == Reconciler {
		// An attempt that failed leaves its start standing, so retries do not hide a stall.
		t.metrics.openedAt.CompareAndSwap(nil, &now)
	}
	return &Round{t: t, role: role, number: number, began: now}
}

// Phase ends the phase before, and begins the next.
func (r *Round) Phase(p Phase) {
	if r != nil {
		r.phases = append(r.phases, phaseStart{p, time.Now()})
	}
}

// Link ties the round to the trace of an event that it applies, and has the
// decisions about the event's task go on in that trace. The traceparent comes
// from TraceparentOf; an empty one costs nothing.
func (r *Round) Link(e *schemas.Event, traceparent string) {
	if r == nil || traceparent == "" {
		return
	}
	if r.linked == nil {
		r.linked = map[string]bool{}
	}
	if len(r.linked) < maxLinks {
		r.linked[traceparent] = true
	}
	if e.Type != schemas.WorkerEvent && e.Type != schemas.WorkerLeft {
		r.t.rememberTask(e.ID, traceparent)
	}
}

// End reports the phases of a round that has no outcome here: a matcher's, or
// one that the reconciler dropped because it had nothing to do.
func (r *Round) End() {
	if r == nil {
		return
	}
	if r.role == Reconciler {
		r.t.metrics.openedAt.Store(nil)
	}
	r.report()
}

// Close reports a round that the reconciler has closed.
func (r *Round) Close(o Outcome) {
	if r == nil {
		return
	}
	r.t.metrics.closed(o)
	ctx := r.report(attribute.Int("muster.decisions", len(o.Decisions)), attribute.Int("muster.conflicts", o.Conflicts))
	r.t.rememberRound(r.number, trace.SpanContextFromContext(ctx))
	r.t.logger.DebugContext(ctx, "round closed", "round", r.number, "decisions", len(o.Decisions),
		"conflicts", o.Conflicts, "pending_tasks", o.PendingTasks, "took", time.Since(r.began))
}

// report observes the phases and makes the spans. It gives the round's span.
func (r *Round) report(attrs ...attribute.KeyValue) context.Context {
	tracer := r.t.tracers.sampled
	links := make([]trace.Link, 0, len(r.linked))
	for traceparent := range r.linked {
		tracer = r.t.tracers.linked
		links = append(links, trace.LinkFromContext(resume(context.Background(), traceparent)))
	}
	attrs = append(attrs, attribute.Int64("muster.round", r.number), attribute.String("muster.role", string(r.role)))
	ctx, round := tracer.Start(context.Background(), "round",
		trace.WithTimestamp(r.began), trace.WithLinks(links...), trace.WithAttributes(attrs...))
	ended := time.Now()
	defer round.End(trace.WithTimestamp(ended))

	for i, p := range r.phases {
		until := ended
		if i+1 < len(r.phases) {
			until = r.phases[i+1].at
		}
		r.t.metrics.phases.WithLabelValues(string(r.role), string(p.phase)).Observe(until.Sub(p.at).Seconds())
		if round.IsRecording() {
			_, span := tracer.Start(ctx, string(p.phase), trace.WithTimestamp(p.at))
			span.End(trace.WithTimestamp(until))
		}
	}
	return ctx
}

func (m *metrics) closed(o Outcome) {
	m.openedAt.Store(nil)
	m.rounds.Inc()
	m.lastRound.WithLabelValues().SetToCurrentTime()
	m.conflicts.Add(float64(o.Conflicts))
	m.pending.WithLabelValues("worker").Set(float64(o.PendingWorkers))
	m.pending.WithLabelValues("task").Set(float64(o.PendingTasks))
	for _, wait := range o.Waits {
		m.waits.Observe(wait.Seconds())
	}

	var utility schemas.Money
	counts := map[[2]string]int{}
	for i := range o.Decisions {
		d := &o.Decisions[i]
		counts[[2]string{string(d.Type), string(d.Reason)}]++
		utility += max(d.Utility, 0)
	}
	for labels, n := range counts {
		m.decisions.WithLabelValues(labels[:]...).Add(float64(n))
	}
	m.utility.Add(utility.Float())
	if bound := o.Bound.Value; o.Bound.Set && bound > 0 {
		m.gap.WithLabelValues().Set(max(0, 1-utility.Float()/bound.Float()))
	}
}
