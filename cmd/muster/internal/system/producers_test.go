//go:build real

package system

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// codecs is in the order of their numbers in a batch.
var codecs = []string{"none", "gzip", "snappy", "lz4", "zstd"}

// liveMarket is a market on the real servers, with every role in one process.
type liveMarket struct {
	testservers.Servers
	t     *testing.T
	log   stream.Log
	spots int
}

func newLiveMarket(t *testing.T) *liveMarket {
	t.Helper()
	m := &liveMarket{Servers: testservers.Start(t), t: t}
	m.log = m.Log(t)
	up(t, "--kafka", m.Kafka, "--redis", m.Redis, "--market", m.Market, "--round", "100ms", "--shards", "4")
	return m
}

// pair gives a worker and a task of one name, out of reach of all others.
func (m *liveMarket) pair(name string) (worker, task string) {
	m.spots++
	event := func(kind string) string {
		// Producers leave a batch uncompressed unless that makes it smaller.
		return fmt.Sprintf(`{"type":%q,"id":%q,"time":%d,"x":%d,"y":0,"skills":["lifting"],"meta":{"note":%q}}`+"\n",
			kind, name, time.Now().UnixMilli(), 100*m.spots, strings.Repeat("é", 500))
	}
	return event("worker"), event("task")
}

func (m *liveMarket) python(input string, args ...string) string {
	m.t.Helper()
	python := os.Getenv("MUSTER_TEST_PYTHON")
	if python == "" {
		m.t.Fatal("MUSTER_TEST_PYTHON must name a Python with confluent-kafka and fastavro; `make test-real` makes one")
	}
	return run(m.t, input, append([]string{python, "testdata/client.py", m.Kafka, m.Market, repoRoot + "/schemas"}, args...)...)
}

func (m *liveMarket) kcat(input string, args ...string) {
	m.t.Helper()
	run(m.t, input, append([]string{"kcat", "-P", "-b", m.Kafka, "-t", stream.TopicsOf(m.Market).Arrivals}, args...)...)
}

// expectAssigned waits for these tasks to go to their namesakes, and allows no other decision.
func (m *liveMarket) expectAssigned(names ...string) {
	m.t.Helper()
	var got []string
	testservers.Await(m.t, "the tasks are assigned", func() bool {
		got = nil
		for _, d := range readDecisions(m.t, m.log, m.Market) {
			if d.Type != schemas.Assigned || d.Crew[0].Worker != d.Task || !slices.Contains(names, d.Task) {
				m.t.Fatalf("unexpected decision: %.300s", d.AppendJSON(nil))
			}
			got = append(got, d.Task)
		}
		slices.Sort(got)
		return len(slices.Compact(got)) == len(names)
	})
}

// expectEveryCodec guards the tests' premise: a producer that lacks a codec sends plain batches in silence.
func (m *liveMarket) expectEveryCodec(records int) {
	m.t.Helper()
	client, err := kgo.NewClient(kgo.SeedBrokers(m.Kafka), kgo.ConsumeTopics(stream.TopicsOf(m.Market).Arrivals))
	must(m.t, err)
	defer client.Close()
	used := map[string]bool{}
	for records > 0 {
		fetched := client.PollFetches(m.t.Context())
		must(m.t, fetched.Err())
		fetched.EachRecord(func(r *kgo.Record) { used[codecs[r.Attrs.CompressionType()]] = true })
		records -= fetched.NumRecords()
	}
	if len(used) != len(codecs) {
		m.t.Errorf("the producer used only %v", used)
	}
}

func TestPythonNeedsOnlyTheSchemas(t *testing.T) {
	m := newLiveMarket(t)
	for _, codec := range codecs {
		worker, task := m.pair(codec)
		m.python(worker+task, "send", codec, "plain")
	}
	m.expectAssigned(codecs...)
	m.expectEveryCodec(2 * len(codecs))

	var tasks []string
	for line := range strings.Lines(m.python("", "read", strconv.Itoa(len(codecs)))) {
		var d struct {
			Type, Task string
			Utility    float64
			Meta       map[string]string
			Crew       []struct{ Worker string }
		}
		must(t, json.Unmarshal([]byte(line), &d))
		if d.Type != "assigned" || d.Utility != 100 || d.Crew[0].Worker != d.Task || d.Meta["note"] != strings.Repeat("é", 500) {
			t.Errorf("Python read %.300s", line)
		}
		tasks = append(tasks, d.Task)
	}
	if !slices.Equal(slices.Sorted(slices.Values(tasks)), slices.Sorted(slices.Values(codecs))) {
		t.Errorf("Python read decisions on %v", tasks)
	}
}

func TestKcatSendsJSON(t *testing.T) {
	m := newLiveMarket(t)
	m.kcat("not an event\n")
	for _, codec := range codecs {
		worker, task := m.pair(codec)
		m.kcat(worker+task, "-k", codec, "-X", "compression.codec="+codec)
	}
	m.expectAssigned(codecs...)
	m.expectEveryCodec(2*len(codecs) + 1)

	var rejected [][]byte
	testservers.Await(t, "the bad record is rejected", func() bool {
		rejected = readTopic(t, m.log, stream.TopicsOf(m.Market).Rejected)
		return len(rejected) > 0
	})
	if r, err := schemas.ParseRejection(rejected[0]); len(rejected) != 1 || err != nil || string(r.Value) != "not an event" || r.Reason == "" {
		t.Errorf("rejected holds %s, %v", rejected, err)
	}
}

// With no key or the wrong one, the events of one id are spread over the
// partitions, so they reach muster in any order. The newest must still win.
func TestKeysDoNotMatter(t *testing.T) {
	m := newLiveMarket(t)
	partitions, err := m.log.Partitions(t.Context(), stream.TopicsOf(m.Market).Arrivals)
	must(t, err)
	for name, key := range map[string][]string{"no-key": nil, "wrong-key": {"-k", "someone else"}} {
		worker, task := m.pair(name)
		farAwayEarlier := fmt.Sprintf(`{"type":"worker","id":%q,"time":%d,"x":-500,"y":0}`+"\n", name, time.Now().UnixMilli()-60_000)
		for i, event := range []string{worker, farAwayEarlier, task, task} {
			m.kcat(event, append([]string{"-p", strconv.Itoa(i % partitions)}, key...)...)
		}
	}
	m.expectAssigned("no-key", "wrong-key")
}

func TestAbortedEventsAreNeverDispatched(t *testing.T) {
	m := newLiveMarket(t)
	worker, task := m.pair("aborted")
	m.python(worker+task, "send", "none", "abort")
	// Once these are through, every partition has been read past what was aborted.
	partitions, err := m.log.Partitions(t.Context(), stream.TopicsOf(m.Market).Arrivals)
	must(t, err)
	names := []string{"committed"}
	for p := range partitions {
		names = append(names, fmt.Sprint("after-", p))
		worker, task := m.pair(names[p+1])
		m.kcat(worker+task, "-p", strconv.Itoa(p))
	}
	m.expectAssigned(names[1:]...)

	worker, task = m.pair("committed")
	m.python(worker+task, "send", "lz4", "commit")
	m.expectAssigned(names...)
	run(t, "", binary, "audit", "--kafka", m.Kafka, "--market", m.Market)
}
