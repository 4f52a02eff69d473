package stream_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

func TestRecordsComeBackAsWrittenAndInOrder(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{Partitions: 3})
	random := rand.New(rand.NewPCG(1, 1))
	field := func(limit int) []byte {
		if random.IntN(10) == 0 {
			return nil
		}
		return bytes.Repeat([]byte{byte(random.Uint32())}, random.IntN(limit))
	}
	var records []stream.Record
	want := make([][]stream.Record, 3)
	for range 6000 { // some 2 MB for each partition, so every one is split
		r := stream.Record{Partition: random.IntN(3), Key: field(70), Value: field(2500)}
		for i := range random.IntN(3) {
			r.Headers = append(r.Headers, stream.Header{Key: fmt.Sprint("h", i+random.IntN(2)), Value: field(70)})
		}
		records = append(records, r)
		r.Offset = int64(len(want[r.Partition]))
		want[r.Partition] = append(want[r.Partition], r)
	}
	must(t, f.log.Append(t.Context(), f.topic, records))
	for partition := range want {
		got := f.read(partition, 0)
		for i := range got {
			got[i].UnixMilli = 0
		}
		if !reflect.DeepEqual(got, want[partition]) {
			t.Errorf("partition %d: the %d records read differ from the %d written", partition, len(got), len(want[partition]))
		}
	}
}

func TestAnotherLibraryReadsWhatWeWrite(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{})
	must(t, f.log.Append(t.Context(), f.topic, []stream.Record{
		{Key: []byte("k"), Value: []byte("v"), Headers: []stream.Header{{Key: "h", Value: []byte("x")}}}, {},
	}))
	got := f.other(kgo.ConsumeTopics(f.topic)).PollFetches(t.Context()).Records()
	if len(got) != 2 || fmt.Sprintf("%s %s %s", got[0].Key, got[0].Value, got[0].Headers) != "k v [{h x}]" || got[1].Value != nil {
		t.Errorf("got %+v", got)
	}
}

func TestRecordsUpToTheTopicsLimit(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{MaxRecordBytes: 16 << 20})
	largest := strings.Repeat("x", 16<<20)
	f.append("before", largest, "after")
	f.expect(0, "before", largest, "after")

	err := f.log.Append(t.Context(), f.topic, []stream.Record{{Value: make([]byte, 17<<20)}})
	if !errors.Is(err, stream.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
}

func TestBatchesShrinkToFitAnOperatorsTopic(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	f.topic = "small"
	must(t, cluster.CreateTopic(f.topic, 1, map[string]string{"max.message.bytes": "5000"}))
	var values []string
	for i := range 100 {
		values = append(values, fmt.Sprintf("%1000d", i))
	}
	f.append(values...)
	f.expect(0, values...)
}

func TestAppendWaitsForAllReplicasAndReportsARefusal(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	var acks atomic.Int32
	cluster.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) {
		acks.Store(int32(request.(*kmsg.ProduceRequest).Acks))
		response := request.ResponseKind().(*kmsg.ProduceResponse)
		response.Topics = []kmsg.ProduceResponseTopic{{
			Topic: f.topic, Partitions: []kmsg.ProduceResponseTopicPartition{{ErrorCode: kerr.TopicAuthorizationFailed.Code}},
		}}
		return response, nil, true
	})
	err := f.log.Append(t.Context(), f.topic, []stream.Record{{}})
	if !errors.Is(err, kafka.TopicAuthorizationFailed) || acks.Load() != -1 {
		t.Errorf("got error %v with acks %d, want the refusal with acks -1", err, acks.Load())
	}
}

func TestCallsFollowLeadersAsTheyMove(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{Partitions: 6}, kfake.NumBrokers(3))
	for pass := range int32(3) {
		var records []stream.Record
		for p := range int32(6) {
			must(t, cluster.MoveTopicPartition(f.topic, p, (p+pass)%3))
			records = append(records, stream.Record{Partition: int(p), Value: fmt.Append(nil, pass)})
		}
		must(t, f.log.Append(t.Context(), f.topic, records))
	}
	must(t, cluster.MoveTopicPartition(f.topic, 0, 0))
	f.expect(0, "0", "1", "2")
}

func TestPartitionOfAgreesWithJavasPartitioner(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(2, 2))
	java := kgo.StickyKeyPartitioner(nil).ForTopic("")
	for range 2000 {
		key, n := make([]byte, random.IntN(40)), 1+random.IntN(100)
		for i := range key {
			key[i] = byte(random.Uint32())
		}
		if got, want := stream.PartitionOf(key, n), java.Partition(&kgo.Record{Key: key}, n); got != want {
			t.Fatalf("key %x of %d partitions: got %d, want %d", key, n, got, want)
		}
	}
}
