package audit_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const samplesDir = "../../testdata/formats"

// TestStoredFormatsOpen goes on with a market left by this version, and with one from
// each released format. SAMPLE=NAME adds the first to those; never replace one.
func TestStoredFormatsOpen(t *testing.T) {
	t.Parallel()
	fresh := t.TempDir()
	writeSample(t, fresh)
	if name := os.Getenv("SAMPLE"); name != "" {
		must(0, os.CopyFS(filepath.Join(samplesDir, name), os.DirFS(fresh)))(t)
	}
	released := must(filepath.Glob(filepath.Join(samplesDir, "v*")))(t)
	if len(released) == 0 {
		t.Fatal("there are no samples")
	}
	for _, dir := range append(released, fresh) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			head := must(ledger.ParseHash(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(dir, "head.txt")))(t)))))(t)
			for name, fromGenesis := range map[string]bool{"genesis.avro": true, "checkpoint.avro": false} {
				report := must(auditFile(t, must(os.ReadFile(filepath.Join(dir, name)))(t), audit.Options{Head: head, Recompute: recomputable(dir)}))(t)
				if (report.First == 1) != fromGenesis || report.Unanchored || report.Decisions == 0 {
					t.Errorf("%s: %+v", name, report)
				}
				if rounds := report.Last - report.First + 1; filepath.Base(dir) == "v1" && (report.UnderEarlierRules != rounds || report.NotRecomputed != rounds || report.Recomputed > 0) {
					t.Errorf("%s is all under rules 1: %+v", name, report)
				}
			}
			m := restore(t, dir)
			readEveryTopic(t, m, head)
			carryOn(t, m, audit.Options{Head: head, Recompute: recomputable(dir)})
		})
	}
}

// recomputable is false of a stored sample under the newest rules, since the solvers may have changed since it was made.
func recomputable(dir string) bool { return filepath.Base(dir) != fmt.Sprint("v", model.NewestRules) }

func readSample[T any](t *testing.T, dir, name string) (values []T) {
	t.Helper()
	for in := json.NewDecoder(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, name)))(t))); in.More(); {
		var value T
		must(0, in.Decode(&value))(t)
		values = append(values, value)
	}
	return values
}

func restore(t *testing.T, dir string) *testrecord.Market {
	t.Helper()
	servers := testservers.Start(t)
	env, topics := pipeline.Env{Log: servers.Log(t)}, stream.TopicsOf(servers.Market)
	fill := func(name, topic string) {
		var records []stream.Record
		for _, r := range readSample[storedRecord](t, dir, name+".jsonl") {
			records = append(records, stream.Record{Partition: r.Partition, Key: r.Key, Value: r.Value})
		}
		must(0, env.Log.Append(t.Context(), topic, records))(t)
	}
	must(0, env.Log.Ensure(t.Context(), stream.Topic{Name: topics.Market, Partitions: 1}))(t)
	fill("market", topics.Market)
	m := must(pipeline.Ensure(t.Context(), env, servers.Market, pipeline.Spec{}))(t)
	for name, topic := range sampledTopics(topics) {
		if topic != topics.Market {
			fill(name, topic)
		}
	}
	client := redis.NewClient(must(redis.ParseURL(servers.Redis))(t))
	defer client.Close()
	for _, f := range readSample[storedField](t, dir, "redis.jsonl") {
		must(client.HSet(t.Context(), shardKey(m.Name, f.Shard), f.Field, f.Value).Result())(t)
	}
	return &testrecord.Market{Market: m, Servers: servers, T: t}
}

func readEveryTopic(t *testing.T, m *testrecord.Market, head ledger.Hash) {
	t.Helper()
	if report := must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{Head: head}))(t); report.Unpublished > 0 {
		t.Errorf("%+v", report)
	}
	for _, r := range recordsOf(t, m, m.Topics.Rejected) {
		must(schemas.ParseRejection(r.Value))(t)
	}
	// With arrivals out of reach, the events can only come from cells.
	routed := *m.Market
	routed.Topics.Arrivals = "none"
	for reader := must(history.Follow(t.Context(), &routed, m.Genesis()))(t); reader.Position().Head != head; {
		if must(reader.Next(t.Context(), time.Minute))(t) == nil {
			t.Fatal("the ledger ends before its head")
		}
	}
}

// carryOn has the reconciler close the open round from the stored proposals, and the matchers start from Redis.
func carryOn(t *testing.T, m *testrecord.Market, o audit.Options) {
	t.Helper()
	var logs sharedText
	m.Telemetry = must(telemetry.New(t.Context(), telemetry.Options{Market: m.Name, Logs: &logs}))(t)
	before := len(m.Decisions())
	m.Dispatch()
	if text := logs.String(); strings.Count(text, "from=redis") < m.Layout.Shards || strings.Contains(text, "from=checkpoint") || strings.Contains(text, "checkpoint=0") {
		t.Errorf("the stages did not start from what was stored:\n%s", text)
	}
	report := must(audit.Market(t.Context(), m.Market, record.Span{}, o))(t)
	if o.Recompute && report.Recomputed == 0 {
		t.Errorf("no new round was held under the newest rules: %+v", report)
	}
	whole := must(m.Load(t.Context(), must(m.LatestCheckpoint(t.Context()))(t), state.Whole))(t)
	if pending, _ := whole.Problem().Counts(); pending > 0 || report.Decisions <= int64(before) || report.Unpublished > 0 {
		t.Errorf("after %d decisions: %d tasks pending, %+v", before, pending, report)
	}
}

type sharedText struct {
	mu sync.Mutex
	strings.Builder
}

func (s *sharedText) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.Builder.Write(p)
}
