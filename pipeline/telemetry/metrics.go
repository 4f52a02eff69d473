package telemetry

import (
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics declares every metric. Gauges that only the acting reconciler knows
// are vectors, even without labels, so that other processes do not show them.
type metrics struct {
	registry *prometheus.Registry
	reasons  boundedLabel
	openedAt atomic.Pointer[time.Time] // nil while no round is open

	events, rejections, restarts, requests, decisions, deliveries *prometheus.CounterVec
	rounds, conflicts, utility                                    prometheus.Counter
	lag, webhookLag, parked, pending, lastRound, gap              *prometheus.GaugeVec
	phases, requestTime, deliveryTime                             *prometheus.HistogramVec
	waits                                                         prometheus.Histogram
	refusals, topicFaults                                         *findingsGauge
}

var (
	workBucketsS = []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30}
	waitBucketsS = []float64{.25, .5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 1800, 3600, 7200, 28800}
)

func newMetrics(o Options) *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	ofMarket := prometheus.WrapRegistererWith(prometheus.Labels{"market": o.Market}, m.registry)
	d := declarer{promauto.With(ofMarket)}

	d.gauge("muster_build_info", "Always 1; the label gives the program's version.", "version").WithLabelValues(o.Version).Set(1)
	m.events = d.counter("muster_events_total", "Events that a role has passed on or applied.", "role")
	m.rejections = d.counter("muster_rejections_total", "Events that could not be used.", "role", "reason")
	m.restarts = d.counter("muster_role_restarts_total", "Times that a role failed and began again.", "role")
	m.lag = d.gauge("muster_lag_records", "Records that a role has yet to read in a partition that it holds.", "role", "partition")

	m.refusals = newFindingsGauge("muster_kafka_refusals", "1 for each thing that Kafka goes on refusing this process.")
	m.topicFaults = newFindingsGauge("muster_topic_faults", "1 for each fault of a topic that stalls the market, or will.")
	ofMarket.MustRegister(m.refusals, m.topicFaults)

	m.requests = d.counter("muster_http_requests_total", "HTTP requests answered.", "route", "code")
	m.requestTime = d.histogram("muster_http_request_seconds", "Time to answer an HTTP request.", workBucketsS, "route")

	m.rounds = d.counter("muster_rounds_total", "Rounds closed.").WithLabelValues()
	m.phases = d.histogram("muster_round_phase_seconds", "Time spent in each phase of a round.", workBucketsS, "role", "phase")
	m.lastRound = d.gauge("muster_last_round_timestamp_seconds", "When the last round closed, by the wall clock.")
	d.NewGaugeFunc(prometheus.GaugeOpts{Name: "muster_open_round_age_seconds", Help: "Age of the open round; 0 if none is open."}, m.openRoundAgeS)
	m.pending = d.gauge("muster_pending", "Workers and tasks pending after the last round.", "kind")
	m.conflicts = d.counter("muster_conflicts_total", "Workers wanted by two shards in one round.").WithLabelValues()
	m.decisions = d.counter("muster_decisions_total", "Decisions made.", "type", "reason")
	m.utility = d.counter("muster_utility_total", "Sum of the positive utilities of assignments, in the market's currency.").WithLabelValues()
	m.waits = d.NewHistogram(prometheus.HistogramOpts{Name: "muster_task_wait_seconds", Help: "Time from a task's arrival to its assignment.", Buckets: waitBucketsS})
	m.gap = d.gauge("muster_bound_gap_ratio", "Share of its proven bound that the last round with a bound left unearned.")

	m.deliveries = d.counter("muster_deliveries_total", "Attempts to deliver a decision to a webhook.", "endpoint", "outcome")
	m.deliveryTime = d.histogram("muster_delivery_seconds", "Time that one attempt at a delivery took.", workBucketsS, "endpoint")
	m.webhookLag = d.gauge("muster_webhook_lag_decisions", "Decisions from the oldest that is neither delivered nor parked to the newest.", "endpoint")
	m.parked = d.gauge("muster_parked_decisions", "Decisions that are parked for a webhook.", "endpoint")
	return m
}

func (m *metrics) openRoundAgeS() float64 {
	if at := m.openedAt.Load(); at != nil {
		return time.Since(*at).Seconds()
	}
	return 0
}

// Metrics serves the metrics in Prometheus's formats.
func (t *Telemetry) Metrics() http.Handler {
	registry := prometheus.NewRegistry()
	if t != nil {
		registry = t.metrics.registry
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8})
}

type declarer struct{ promauto.Factory }

func (d declarer) counter(name, help string, labels ...string) *prometheus.CounterVec {
	return d.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

func (d declarer) gauge(name, help string, labels ...string) *prometheus.GaugeVec {
	return d.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
}

func (d declarer) histogram(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
	return d.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
}

const maxLabelValues = 32

// boundedLabel keeps a label that callers choose from making series without end.
type boundedLabel struct {
	mu   sync.Mutex
	seen map[string]bool
}

func (b *boundedLabel) admit(value string) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.seen[value] && len(b.seen) >= maxLabelValues {
		return "other"
	}
	if b.seen == nil {
		b.seen = map[string]bool{}
	}
	b.seen[value] = true
	return value
}
