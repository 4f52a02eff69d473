package stream_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// fixture is one fresh topic.
type fixture struct {
	testservers.Servers
	t            testing.TB
	log          *stream.Kafka
	topic, group string
}

// onServers runs on the embedded broker, or under the tag real on Apache Kafka.
func onServers(t testing.TB, topic stream.Topic) *fixture {
	t.Helper()
	return newFixture(t, testservers.Start(t), topic)
}

// onFake runs on brokers whose answers the test can watch and change.
func onFake(t testing.TB, topic stream.Topic, options ...kfake.Opt) (*fixture, *kfake.Cluster) {
	t.Helper()
	cluster, err := kfake.NewCluster(append([]kfake.Opt{kfake.NumBrokers(1)}, options...)...)
	must(t, err)
	t.Cleanup(cluster.Close)
	return newFixture(t, testservers.Servers{Kafka: cluster.ListenAddrs()[0], Market: "test"}, topic), cluster
}

func newFixture(t testing.TB, servers testservers.Servers, topic stream.Topic) *fixture {
	t.Helper()
	topic.Name, topic.Partitions = stream.TopicsOf(servers.Market).Arrivals, max(topic.Partitions, 1)
	f := &fixture{Servers: servers, t: t, log: servers.Log(t), topic: topic.Name, group: stream.Group(servers.Market, "router")}
	must(t, f.log.Ensure(t.Context(), topic))
	return f
}

// other gives a client of another library, which writes to partition 0.
func (f *fixture) other(options ...kgo.Opt) *kgo.Client {
	f.t.Helper()
	client, err := kgo.NewClient(append(options,
		kgo.SeedBrokers(f.Kafka), kgo.DefaultProduceTopic(f.topic), kgo.RecordPartitioner(kgo.ManualPartitioner()))...)
	must(f.t, err)
	f.t.Cleanup(client.Close)
	return client
}

func (f *fixture) append(values ...string) {
	f.t.Helper()
	records := make([]stream.Record, len(values))
	for i, value := range values {
		records[i].Value = []byte(value)
	}
	must(f.t, f.log.Append(f.t.Context(), f.topic, records))
}

// read gives the records from offset to the partition's present end.
func (f *fixture) read(partition int, offset int64) (all []stream.Record) {
	f.t.Helper()
	_, end, err := f.log.Bounds(f.t.Context(), f.topic, partition)
	must(f.t, err)
	for offset < end {
		records, next, err := f.log.Fetch(f.t.Context(), f.topic, partition, offset, 10*time.Second)
		must(f.t, err)
		if next <= offset {
			f.t.Fatalf("Fetch is stuck at offset %d of %d", offset, end)
		}
		all, offset = append(all, records...), next
	}
	return all
}

func (f *fixture) expect(offset int64, want ...string) {
	f.t.Helper()
	var got []string
	for _, r := range f.read(0, offset) {
		got = append(got, string(r.Value))
	}
	if testservers.Real && len(got) > len(want) {
		got = slices.Compact(got) // a write that a busy cluster is slow to acknowledge is sent again
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		f.t.Errorf("from offset %d: got %.80q, want %.80q", offset, got, want)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
