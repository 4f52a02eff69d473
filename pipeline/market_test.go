package pipeline_test

import (
	"os"
	"testing"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// The samples in testdata/formats are of markets in the default format, whose first record is still of version 1.
func TestAMarketWithADecisionFormatStillOpens(t *testing.T) {
	sample, err := os.ReadFile("testdata/market-v2.bin")
	if err != nil {
		t.Fatal(err)
	}
	servers := testservers.Start(t)
	log, topic := servers.Log(t), stream.TopicsOf(servers.Market).Market
	if err := log.Ensure(t.Context(), stream.Topic{Name: topic, Partitions: 1}); err != nil {
		t.Fatal(err)
	}
	if err := log.Append(t.Context(), topic, []stream.Record{{Value: sample}}); err != nil {
		t.Fatal(err)
	}
	m, err := pipeline.Open(t.Context(), pipeline.Env{Log: log}, servers.Market)
	if err != nil {
		t.Fatal(err)
	}
	if id, err := m.DecisionSchemaID(t.Context(), 0); m.Layout.DecisionFormat != "confluent" || id != 70_001 || err != nil {
		t.Errorf("the layout is %+v, and the schema's id %d, %v", m.Layout, id, err)
	}
	if s, err := m.Settings(t.Context()); err != nil || s.Algorithm != "best" {
		t.Errorf("the settings are %+v, %v", s, err)
	}
}
