package stream_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

func TestFetchStartsInsideABatch(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{})
	f.append("a", "b", "c")
	f.expect(2, "c")
}

func TestEveryCodecWithTheBrokersTime(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{BrokerTime: true})
	start := time.Now().UnixMilli()
	var want []string
	for i, codec := range []kgo.CompressionCodec{
		kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression(),
	} {
		value := strings.Repeat(string(rune('a'+i)), 1000)
		early, late := kgo.StringRecord(value), kgo.StringRecord(value+"!")
		early.Timestamp, late.Timestamp = time.Unix(1e9, 0), time.Unix(1.1e9, 0)
		must(t, f.other(kgo.ProducerBatchCompression(codec)).ProduceSync(t.Context(), early, late).FirstErr())
		want = append(want, value, value+"!")
	}
	f.expect(0, want...)
	for _, r := range f.read(0, 0) {
		if r.UnixMilli < start || r.UnixMilli > time.Now().UnixMilli() {
			t.Errorf("offset %d is stamped %v, not by the broker", r.Offset, time.UnixMilli(r.UnixMilli))
		}
	}
}

func TestOnlyCommittedTransactionsAreRead(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{})
	ann, bob := f.other(kgo.TransactionalID(f.Market+"-a")), f.other(kgo.TransactionalID(f.Market+"-b"))
	write := func(client *kgo.Client, value string) {
		must(t, client.BeginTransaction())
		must(t, client.ProduceSync(t.Context(), kgo.StringRecord(value)).FirstErr())
	}
	awaitEnd := func(want int64) {
		testservers.Await(t, "the markers are written", func() bool {
			_, end, err := f.log.Bounds(t.Context(), f.topic, 0)
			return err == nil && end == want
		})
	}
	write(ann, "aborted")
	write(bob, "committed")
	f.append("plain")
	must(t, ann.ProduceSync(t.Context(), kgo.StringRecord("aborted too")).FirstErr())
	if records, next, err := f.log.Fetch(t.Context(), f.topic, 0, 0, 0); len(records) > 0 || next != 0 || err != nil {
		t.Errorf("with both open: got %d records, next %d, %v", len(records), next, err)
	}
	must(t, bob.EndTransaction(t.Context(), kgo.TryCommit))
	must(t, ann.EndTransaction(t.Context(), kgo.TryAbort))
	write(ann, "second try")
	must(t, ann.EndTransaction(t.Context(), kgo.TryCommit))
	write(bob, "aborted last")
	must(t, bob.EndTransaction(t.Context(), kgo.TryAbort))
	awaitEnd(10) // six records and four markers

	f.expect(0, "committed", "plain", "second try")
	f.expect(3, "second try") // from inside the aborted transaction
	f.expect(9)               // only a marker is left
}

func TestOffsetsOutsideThePartition(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{})
	f.append("a", "b")
	f.append("c")
	trim := kmsg.NewPtrDeleteRecordsRequest()
	trim.Topics = []kmsg.DeleteRecordsRequestTopic{{Topic: f.topic, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Offset: 2}}}}
	_, err := trim.RequestWith(t.Context(), f.other())
	must(t, err)

	if start, end, err := f.log.Bounds(t.Context(), f.topic, 0); start != 2 || end != 3 || err != nil {
		t.Errorf("Bounds gave %d, %d, %v", start, end, err)
	}
	if _, _, err := f.log.Fetch(t.Context(), f.topic, 0, 0, 0); !errors.Is(err, stream.ErrTrimmed) {
		t.Errorf("below the start: got %v, want ErrTrimmed", err)
	}
	if _, _, err := f.log.Fetch(t.Context(), f.topic, 0, 99, 0); err == nil || !strings.Contains(err.Error(), "beyond") {
		t.Errorf("beyond the end: got %v", err)
	}
	f.expect(2, "c")
}

func TestLongPollWaitsAndHoldsNothingUp(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{Partitions: 2})
	start := time.Now()
	if _, _, err := f.log.Fetch(t.Context(), f.topic, 0, 0, 100*time.Millisecond); err != nil || time.Since(start) < 90*time.Millisecond {
		t.Errorf("an empty partition gave %v after %v", err, time.Since(start))
	}

	idle, cancel := context.WithCancel(t.Context())
	abandoned, woken := make(chan error), make(chan int)
	go func() {
		_, _, err := f.log.Fetch(idle, f.topic, 1, 0, time.Hour)
		abandoned <- err
	}()
	go func() {
		records, _, _ := f.log.Fetch(t.Context(), f.topic, 0, 0, time.Hour)
		woken <- len(records)
	}()
	f.append("a")
	if n := <-woken; n != 1 {
		t.Errorf("the poll woke with %d records", n)
	}
	cancel()
	if err := <-abandoned; !errors.Is(err, context.Canceled) {
		t.Errorf("the cancelled poll gave %v", err)
	}
	f.expect(0, "a")
}

func BenchmarkSmallRecords(b *testing.B) {
	f := onServers(b, stream.Topic{BrokerTime: true})
	records := make([]stream.Record, 100_000)
	for i := range records {
		records[i] = stream.Record{Key: make([]byte, 10), Value: make([]byte, 110)}
	}
	must(b, f.log.Append(b.Context(), f.topic, records))
	measure := func(name string, pass func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				pass()
			}
			b.ReportMetric(float64(b.N*len(records))/b.Elapsed().Seconds(), "records/s")
		})
	}
	measure("fetch", func() {
		for offset := int64(0); offset < int64(len(records)); {
			var err error
			_, offset, err = f.log.Fetch(b.Context(), f.topic, 0, offset, 0)
			must(b, err)
		}
	})
	measure("append", func() { must(b, f.log.Append(b.Context(), f.topic, records)) })
}
