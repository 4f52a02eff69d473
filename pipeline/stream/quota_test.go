package stream_test

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

const throttle = 200 * time.Millisecond

func TestAThrottledFetchWaitsAndAsksForLess(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	f.append("one")
	var mu sync.Mutex
	var times []time.Time
	var sizes []int32
	cluster.ControlKey(int16(kmsg.Fetch), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		mu.Lock()
		defer mu.Unlock()
		times, sizes = append(times, time.Now()), append(sizes, request.(*kmsg.FetchRequest).MaxBytes)
		withheld := request.ResponseKind().(*kmsg.FetchResponse)
		withheld.ThrottleMillis = int32(throttle.Milliseconds())
		return withheld, nil, len(times) <= 2
	})
	records, _, err := f.log.Fetch(t.Context(), f.topic, 0, 0, 0)
	mu.Lock()
	defer mu.Unlock()
	if err != nil || len(records) != 1 || len(times) != 3 {
		t.Fatalf("got %d records and %v from %d requests", len(records), err, len(times))
	}
	for i := 1; i < len(times); i++ {
		if gap := times[i].Sub(times[i-1]); gap < throttle || sizes[i] >= sizes[i-1] {
			t.Errorf("request %d came after %v, for %d bytes after %d", i, gap, sizes[i], sizes[i-1])
		}
	}
}

// lines hands a log's lines to the test.
type lines chan string

func (l lines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestAThrottledWriteWaitsAndIsKept(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	cluster.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) {
		response := request.ResponseKind().(*kmsg.ProduceResponse)
		response.ThrottleMillis = 60_000
		response.Topics = []kmsg.ProduceResponseTopic{{Topic: f.topic, Partitions: []kmsg.ProduceResponseTopicPartition{{}}}}
		return response, nil, true
	})
	logged, config := make(lines, 1), f.Config()
	config.Logger = slog.New(slog.NewTextHandler(logged, nil))
	log, err := stream.Dial(t.Context(), config)
	must(t, err)
	defer log.Close()

	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- log.Append(ctx, f.topic, []stream.Record{{}}) }()
	if line := <-logged; !strings.Contains(line, "over a quota") {
		t.Errorf("the log says %s", line)
	}
	_, _, err = log.Bounds(t.Context(), f.topic, 0) // other calls go on meanwhile
	if must(t, err); len(done) > 0 {
		t.Error("Append did not wait for the throttle time")
	}
	stop()
	must(t, <-done) // the broker has the record, however the wait ends
}

func TestFetchOrEndIsEmptyOnlyAtTheEnd(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{})
	f.append("one")
	log := &testmarket.Hesitant{Log: f.log}
	for offset, want := range []int{1, 0} {
		records, next, err := stream.FetchOrEnd(t.Context(), log, f.topic, 0, int64(offset), 0)
		if len(records) != want || next != 1 || err != nil {
			t.Errorf("from offset %d: %d records, up to %d, %v", offset, len(records), next, err)
		}
	}
}
