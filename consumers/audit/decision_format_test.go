package audit_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

// marketIn gives a dispatched market whose decisions are in a format. Its registry has gone since it was made.
func marketIn(t *testing.T, format string) *testrecord.Market {
	servers, registry := testservers.Start(t), testmarket.StartRegistry(t)
	o := replay.Options{Settings: model.DefaultSettings(), Shards: 1, CellKm: 1}
	env := pipeline.Env{Log: servers.Log(t), Decoder: &arrival.Decoder{Registry: testrecord.Must(arrival.NewRegistry(registry.URL))(t)}}
	layout := pipeline.Layout{Grid: o.Grid(), Replay: true, DecisionFormat: format}
	made := testrecord.Must(pipeline.Ensure(t.Context(), env, servers.Market, pipeline.Spec{Layout: layout, Partitions: 2, Settings: o.Settings}))(t)
	if got := registry.Subjects(); slices.Equal(got, []string{made.Topics.Assignments + "-value"}) != (format == outbound.Confluent) {
		t.Errorf("the registry has the subjects %v", got)
	}
	registry.Close()
	m := &testrecord.Market{Market: testrecord.Must(pipeline.Open(t.Context(), env, servers.Market))(t), Servers: servers, T: t}
	testrecord.Must(0, staged.Publish(t.Context(), m.Market, testkit.InOrder(testkit.Mixed(1, 12))))(t)
	m.Dispatch()
	return m
}

func TestEveryDecisionFormatIsReadAndAudited(t *testing.T) {
	for _, c := range []struct{ format, start, other, fault string }{
		{outbound.Avro, "\xc3\x01", outbound.JSON, "is not in the market's format, avro"},
		{outbound.Confluent, "\x00\x00\x01\x11\x71", outbound.Avro, "is not in the market's format, confluent"},
		{outbound.JSON, `{"type":`, outbound.JSON, "is not JSON that muster wrote"},
	} {
		t.Run(c.format, func(t *testing.T) {
			t.Parallel()
			m := marketIn(t, c.format)
			want := m.Decisions()
			records, _, err := stream.FetchOrEnd(t.Context(), m.Log, m.Topics.Assignments, 0, 0, 0)
			if err != nil || len(want) < 5 || !bytes.HasPrefix(records[0].Value, []byte(c.start)) {
				t.Fatalf("%d decisions, in the records %v, %v", len(want), records, err)
			}
			reader := subscriber.New(m.Log, m.Name)
			got, last, err := reader.Read(t.Context(), subscriber.Cursor{}, math.MaxInt, 0)
			same := func(m subscriber.Message, d schemas.Decision) bool {
				return bytes.Equal(m.Decision.AppendAvro(nil), d.AppendAvro(nil))
			}
			if err != nil || !slices.EqualFunc(got, want, same) || testrecord.Must(reader.End(t.Context()))(t) != last {
				t.Errorf("a subscriber read %d of %d decisions, %v", len(got), len(want), err)
			}
			testrecord.Must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{}))(t)
			archive := testrecord.Must(record.FromArchive(bytes.NewReader(m.Archive(record.Span{})), record.Span{}))(t)
			testrecord.Must(audit.Record(t.Context(), archive, audit.Options{}))(t)

			forged := (&outbound.Encoder{Format: c.other}).Encode(&want[0])
			if c.other == outbound.JSON {
				forged = append([]byte(`{"bonus":9,`), forged[1:]...)
			}
			testrecord.Must(0, m.Log.Append(t.Context(), m.Topics.Assignments, []stream.Record{{Value: forged}}))(t)
			if _, err := audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{}); err == nil || !strings.Contains(err.Error(), c.fault) {
				t.Errorf("with a record that muster did not write, the audit gave %v", err)
			}
		})
	}
}
