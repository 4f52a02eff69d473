package stream_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// noise gives bytes in which a misplaced piece would show.
func noise(seed byte, size int) []byte {
	value := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(value)
	return value
}

// onAssignments gives a topic of the broker's default size, on which records may be split.
func onAssignments(t *testing.T) *fixture {
	t.Helper()
	f := onServers(t, stream.Topic{})
	f.topic = stream.TopicsOf(f.Market).Assignments
	must(t, f.log.Ensure(t.Context(), stream.Topic{Name: f.topic, Partitions: 1}))
	return f
}

func TestARecordOfAnySizeComesBackWholeFromAnyOffset(t *testing.T) {
	t.Parallel()
	f := onAssignments(t)
	var want []stream.Record
	for i, size := range []int{10, 1_100_000, 1 << 20, 10, 21 << 20, 10} {
		want = append(want, stream.Record{
			Key: fmt.Append(nil, i), Value: noise(byte(i), size), Headers: []stream.Header{{Key: "traceparent", Value: []byte("t")}},
		})
	}
	must(t, f.log.Append(t.Context(), f.topic, want))
	got := f.read(0, 0)
	if len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
	for i, r := range got {
		if want[i].Offset, want[i].UnixMilli = r.Offset, r.UnixMilli; !reflect.DeepEqual(r, want[i]) {
			t.Errorf("record %d came back changed", i)
		}
	}
	for offset := got[0].Offset + 1; offset <= got[1].Offset; offset++ {
		records, _, err := f.log.Fetch(t.Context(), f.topic, 0, offset, 0)
		if err != nil || len(records) == 0 || !bytes.Equal(records[0].Value, want[1].Value) {
			t.Errorf("from offset %d, among the pieces: %d records, %v", offset, len(records), err)
		}
	}
}

func TestOtherReadersSeeTheAbridgedValueAndCanJoinThePieces(t *testing.T) {
	t.Parallel()
	f := onAssignments(t)
	whole := noise(1, 2_000_000)
	must(t, f.log.Append(t.Context(), f.topic, []stream.Record{{Key: []byte("k"), Value: whole, Abridged: []byte("short")}}))
	var joined []byte
	for other := f.other(kgo.ConsumeTopics(f.topic)); len(joined) < len(whole); {
		for _, r := range other.PollFetches(t.Context()).Records() {
			if string(r.Key) != "k" || string(r.Value) != "short" || r.Headers[1].Key != "muster-piece-bytes" {
				t.Fatalf("offset %d has the key %q and the value %.20q", r.Offset, r.Key, r.Value)
			}
			joined = append(joined, r.Headers[1].Value...)
		}
	}
	if !bytes.Equal(joined, whole) {
		t.Error("the pieces do not make the value")
	}
}

func TestPiecesShrinkToFitAndSeveralWritersMayMix(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	f.topic = stream.TopicsOf(f.Market).Checkpoints
	must(t, cluster.CreateTopic(f.topic, 1, map[string]string{"max.message.bytes": "5000"}))
	var writers sync.WaitGroup
	for _, seed := range []byte{1, 1, 2, 3} { // two of them write the same record
		writers.Go(func() {
			if err := f.log.Append(t.Context(), f.topic, []stream.Record{{Key: []byte{seed}, Value: noise(seed, 100_000)}}); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	got := f.read(0, 0)
	for _, r := range got {
		if !bytes.Equal(r.Value, noise(r.Key[0], 100_000)) {
			t.Errorf("the record at offset %d came back changed", r.Offset)
		}
	}
	if len(got) != 4 {
		t.Errorf("got %d records, want 4", len(got))
	}

	must(t, cluster.DeleteRecords(f.topic, 0, got[3].Offset))
	f.append("next")
	f.expect(got[3].Offset, "next") // the last piece is all that retention has left of its record

	err := f.log.Append(t.Context(), f.topic, []stream.Record{{Value: noise(4, 100_000), Abridged: noise(5, 6000)}})
	if !errors.Is(err, stream.ErrTooLarge) {
		t.Errorf("with an abridged value above the topic's limit: got %v, want ErrTooLarge", err)
	}
}

// The labels are samples of version 1, for the value "hello world".
func TestStoredPiecesAreRead(t *testing.T) {
	t.Parallel()
	const hash = "b94d27b9934d3e08a52e52d7da7dabfac484efe37a5380ee9088f7ace2efcde9"
	piece := func(label, text string) stream.Record {
		return stream.Record{Value: []byte("short"), Headers: []stream.Header{
			{Key: "muster-piece", Value: []byte(strings.Replace(label, "HASH", hash, 1))}, {Key: "muster-piece-bytes", Value: []byte(text)},
		}}
	}
	first, last := piece("1 HASH 0 11 -1", "hello "), piece("1 HASH 6 11 0", "world")
	for name, c := range map[string]struct {
		records []stream.Record
		want    string
	}{
		"repeated":      {[]stream.Record{first, first, last, last}, `["hello world" "hello world"] <nil>`},
		"unfinished":    {[]stream.Record{first, {Value: []byte("next")}}, `["next"] <nil>`},
		"altered":       {[]stream.Record{piece("1 HASH 0 11 -1", "jello "), last}, "do not match its hash"},
		"garbled":       {[]stream.Record{piece("1 HASH 9 11 -1", "hello ")}, "garbled label"},
		"later version": {[]stream.Record{piece("2 anything", "")}, "format version 2; upgrade muster"},
	} {
		f, _ := onFake(t, stream.Topic{})
		rounds := stream.TopicsOf(f.Market).Rounds
		must(t, f.log.Ensure(t.Context(), stream.Topic{Name: rounds, Partitions: 1}))
		must(t, f.log.Append(t.Context(), rounds, c.records))
		records, _, err := f.log.Fetch(t.Context(), rounds, 0, 0, 0)
		var values [][]byte
		for _, r := range records {
			values = append(values, r.Value)
		}
		if got := fmt.Sprintf("%q %v", values, err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}

		// On arrivals, which anyone may write, the same headers mean nothing.
		must(t, f.log.Append(t.Context(), f.topic, c.records))
		if got := f.read(0, 0); len(got) != len(c.records) {
			t.Errorf("%s: arrivals gives %d records of %d", name, len(got), len(c.records))
		}
	}
}
