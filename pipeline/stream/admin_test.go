package stream_test

import (
	"errors"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

func TestTopicsComeAndGo(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{Partitions: 2})
	ctx, cells := t.Context(), stream.TopicsOf(f.Market).Cells
	_, errCount := f.log.Partitions(ctx, cells)
	_, _, errFetch := f.log.Fetch(ctx, cells, 0, 0, 0)
	_, _, errBounds := f.log.Bounds(ctx, cells, 0)
	for _, err := range []error{errCount, errFetch, errBounds, f.log.Append(ctx, cells, []stream.Record{{}})} {
		if !errors.Is(err, stream.ErrNoTopic) {
			t.Errorf("got %v, want ErrNoTopic", err)
		}
	}

	must(t, f.Log(t).Ensure(ctx, stream.Topic{Name: cells, Partitions: 4}, stream.Topic{Name: f.topic, Partitions: 9}))
	for topic, want := range map[string]int{cells: 4, f.topic: 2} {
		if n, err := f.log.Partitions(ctx, topic); n != want || err != nil {
			t.Errorf("%s, as another client left it: %d partitions, %v; want %d", topic, n, err, want)
		}
	}

	must(t, f.log.DeleteMarket(ctx, f.Market))
	testservers.Await(t, "the topic is gone", func() bool {
		_, _, err := f.log.Fetch(ctx, cells, 0, 0, 0)
		return errors.Is(err, stream.ErrNoTopic)
	})
}

func TestTopicsAreReplicatedAndKeptAsAsked(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(4))
	must(t, f.log.Ensure(t.Context(), stream.Topic{Name: "brief", Partitions: 1, Retention: time.Hour}))
	for topic, want := range map[string]string{f.topic: "-1", "brief": "3600000"} {
		info := cluster.TopicInfo(topic)
		if got := *info.Configs["retention.ms"]; got != want || info.NumReplicas != 3 || *info.Configs["min.insync.replicas"] != "2" {
			t.Errorf("%s has retention %s and %d copies; want %s and 3", topic, got, info.NumReplicas, want)
		}
	}
}
