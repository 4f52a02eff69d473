package telemetry

import (
	"strconv"
	"time"
)

// Role is a part that a process can play.
type Role string

// The roles.
const (
	Gateway    Role = "gateway"
	Router     Role = "router"
	Matcher    Role = "matcher"
	Reconciler Role = "reconciler"
	Notifier   Role = "notifier"
)

// Events counts events that a role has passed on or applied.
func (t *Telemetry) Events(role Role, n int) {
	if t != nil {
		t.metrics.events.WithLabelValues(string(role)).Add(float64(n))
	}
}

// Rejected counts events that a role could not use. The reason is a code, such
// as "invalid", never a message.
func (t *Telemetry) Rejected(role Role, reason string, n int) {
	if t != nil {
		t.metrics.rejections.WithLabelValues(string(role), t.metrics.reasons.admit(reason)).Add(float64(n))
	}
}

// Lag reports how many records of a partition a role has yet to read.
func (t *Telemetry) Lag(role Role, partition int, records int64) {
	if t != nil {
		t.metrics.lag.WithLabelValues(string(role), strconv.Itoa(partition)).Set(float64(max(records, 0)))
	}
}

// Released withdraws the gauges of a partition that a role no longer holds,
// since its new holder reports them now.
func (t *Telemetry) Released(role Role, partition int) {
	if t == nil {
		return
	}
	m := t.metrics
	m.lag.DeleteLabelValues(string(role), strconv.Itoa(partition))
	if role == Reconciler {
		m.openedAt.Store(nil)
		m.pending.Reset()
		m.lastRound.Reset()
		m.gap.Reset()
	}
}

// Restarted logs and counts a failure after which a role begins again.
func (t *Telemetry) Restarted(role Role, cause error) {
	if t != nil {
		t.logger.Warn("role failed and begins again", "role", role, "error", cause)
		t.metrics.restarts.WithLabelValues(string(role)).Inc()
	}
}

// Answered counts an HTTP request. The route is its pattern, never its path.
func (t *Telemetry) Answered(route string, status int, took time.Duration) {
	if t != nil {
		t.metrics.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
		t.metrics.requestTime.WithLabelValues(route).Observe(took.Seconds())
	}
}

// Attempted counts one attempt to deliver a decision to a webhook.
func (t *Telemetry) Attempted(endpoint string, delivered bool, took time.Duration) {
	if t == nil {
		return
	}
	outcome := "failed"
	if delivered {
		outcome = "delivered"
	}
	t.metrics.deliveries.WithLabelValues(endpoint, outcome).Inc()
	t.metrics.deliveryTime.WithLabelValues(endpoint).Observe(took.Seconds())
}

// Backlog reports how many decisions a webhook is behind, and how many are parked for it.
func (t *Telemetry) Backlog(endpoint string, lag int64, parked int) {
	if t != nil {
		t.metrics.webhookLag.WithLabelValues(endpoint).Set(float64(max(lag, 0)))
		t.metrics.parked.WithLabelValues(endpoint).Set(float64(parked))
	}
}

// WebhookReleased withdraws the Backlog of a webhook that another process serves now.
func (t *Telemetry) WebhookReleased(endpoint string) {
	if t != nil {
		t.metrics.webhookLag.DeleteLabelValues(endpoint)
		t.metrics.parked.DeleteLabelValues(endpoint)
	}
}
