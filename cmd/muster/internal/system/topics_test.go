//go:build real || faults

package system

import (
	"testing"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// readTopic gives the value of every record that a topic has now.
func readTopic(t *testing.T, log stream.Log, topic string) (values [][]byte) {
	t.Helper()
	partitions, err := log.Partitions(t.Context(), topic)
	must(t, err)
	for p := range partitions {
		offset, end, err := log.Bounds(t.Context(), topic, p)
		must(t, err)
		for offset < end {
			var records []stream.Record
			records, offset, err = log.Fetch(t.Context(), topic, p, offset, 0)
			must(t, err)
			for _, r := range records {
				values = append(values, r.Value)
			}
		}
	}
	return values
}

// readDecisions gives a market's decisions, with their repeats.
func readDecisions(t *testing.T, log stream.Log, market string) (decisions []schemas.Decision) {
	t.Helper()
	for _, value := range readTopic(t, log, stream.TopicsOf(market).Assignments) {
		d, err := schemas.DecodeDecision(value)
		must(t, err)
		decisions = append(decisions, d)
	}
	return decisions
}
