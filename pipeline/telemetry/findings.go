package telemetry

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// WatchKafka has the metrics show what the cluster refuses this process, and the faults of the market's topics.
// Both functions are called at each scrape, and must not wait.
func (t *Telemetry) WatchKafka(refusals, topicFaults func() []stream.Finding) {
	if t != nil {
		t.metrics.refusals.list.Store(&refusals)
		t.metrics.topicFaults.list.Store(&topicFaults)
	}
}

// findingsGauge has a series with the value 1 for each reason and subject that stands now, and no others.
type findingsGauge struct {
	desc *prometheus.Desc
	list atomic.Pointer[func() []stream.Finding]
}

func newFindingsGauge(name, help string) *findingsGauge {
	return &findingsGauge{desc: prometheus.NewDesc(name, help, []string{"reason", "subject"}, nil)}
}

func (g *findingsGauge) Describe(out chan<- *prometheus.Desc) { out <- g.desc }

func (g *findingsGauge) Collect(out chan<- prometheus.Metric) {
	list := g.list.Load()
	if list == nil {
		return
	}
	shown := map[[2]string]bool{} // a series that came twice would fail the whole scrape
	for _, f := range (*list)() {
		if labels := [2]string{f.Code, f.Subject}; !shown[labels] {
			shown[labels] = true
			out <- prometheus.MustNewConstMetric(g.desc, prometheus.GaugeValue, 1, labels[:]...)
		}
	}
}
