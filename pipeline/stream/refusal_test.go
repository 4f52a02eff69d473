package stream

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kfake"
)

// Each step is a pause, a call's outcome, and the refusals that then stand.
func TestWhenAFailureCountsAsARefusal(t *testing.T) {
	write, read := access{verb: writing, topic: "a"}, access{verb: reading, topic: "b"}
	readOther := access{verb: reading, topic: "b", partition: 1}
	type step struct {
		after  time.Duration
		access access
		err    error
		want   string
	}
	const s = time.Second
	for name, c := range map[string]struct {
		steps  []step
		logged int
	}{
		"a denial counts at once, until that call succeeds": {[]step{
			{0, write, kafka.TopicAuthorizationFailed, "denied a"}, {s, write, kafka.TopicAuthorizationFailed, "denied a"},
			{s, read, nil, "denied a"}, {s, write, nil, ""},
		}, 1},
		"a topic's partitions make one refusal": {[]step{
			{0, read, kafka.TopicAuthorizationFailed, "denied b"}, {0, readOther, kafka.TopicAuthorizationFailed, "denied b"},
			{0, read, nil, "denied b"}, {0, readOther, nil, ""},
		}, 1},
		"one that nothing meets any more is forgotten": {[]step{
			{0, write, kafka.TopicAuthorizationFailed, "denied a"}, {30 * s, read, nil, "denied a"}, {s, read, nil, ""},
		}, 1},
		"a full disk counts once it has lasted": {[]step{
			{0, write, kafka.KafkaStorageError, ""}, {14 * s, write, kafka.KafkaStorageError, ""}, {s, write, kafka.KafkaStorageError, "storage a"},
		}, 1},
		"two elections do not add up": {[]step{
			{0, write, kafka.NotLeaderForPartition, ""}, {10 * s, write, nil, ""}, {10 * s, write, kafka.NotLeaderForPartition, ""},
			{40 * s, write, kafka.NotLeaderForPartition, ""},
		}, 0},
		"one silent broker counts, and a cluster that is away does not": {[]step{
			{0, write, io.EOF, ""}, {20 * s, write, io.EOF, ""}, {0, read, nil, ""}, {s, write, io.EOF, "no_answer a"},
		}, 1},
		"a client's bad cursor or large event never counts": {[]step{
			{0, read, errBeyondEnd, ""}, {20 * s, read, ErrTrimmed, ""}, {0, write, ErrTooLarge, ""}, {20 * s, write, ErrTooLarge, ""},
		}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var log strings.Builder
				k := &Kafka{logger: slog.New(slog.NewTextHandler(&log, nil))}
				for i, step := range c.steps {
					time.Sleep(step.after)
					err := k.watch(t.Context(), step.access, step.err)
					var standing []string
					for _, f := range k.Refusals() {
						standing = append(standing, fmt.Sprint(f.Code, " ", f.Subject))
					}
					if got := strings.Join(standing, ", "); got != step.want {
						t.Errorf("step %d: %q stands, want %q", i, got, step.want)
					}
					if !errors.Is(err, step.err) || errors.Is(err, ErrRefused) != (step.err != nil && step.want != "") {
						t.Errorf("step %d gave %v", i, err)
					}
				}
				if got := strings.Count(log.String(), "remedy="); got != c.logged {
					t.Errorf("%d remedies were logged, want %d:\n%s", got, c.logged, &log)
				}
			})
		})
	}
}

// A reconciler whose coordinator also leads the ledger asks nothing of any other broker but the way there.
func TestASilentCoordinatorCountsWhileAnotherBrokerAnswers(t *testing.T) {
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1))
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	k, err := Dial(t.Context(), Config{Brokers: cluster.ListenAddrs()})
	if err != nil {
		t.Fatal(err)
	}
	defer k.Close()
	join, longAgo := access{verb: joining, topic: "a", group: "g"}, time.Now().Add(-refusalPatience)
	k.failures.answered(longAgo)
	k.failures.add(join, Finding{Code: noAnswer}, false, longAgo)
	if err := k.watch(t.Context(), join, io.EOF); errors.Is(err, ErrRefused) {
		t.Errorf("with no broker answering, the cluster is away, and yet: %v", err)
	}
	if err := k.Ping(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := k.watch(t.Context(), join, io.EOF); !errors.Is(err, ErrRefused) || len(k.Refusals()) != 1 {
		t.Errorf("got %v, and the refusals %v", err, k.Refusals())
	}
}
