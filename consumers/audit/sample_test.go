package audit_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state/store"
)

// sampleRounds is how many rounds a sample has closed. The next is open, and has its proposals.
const sampleRounds = 36

type storedRecord struct {
	Partition int    `json:"partition"`
	Key       []byte `json:"key,omitempty"`
	Value     []byte `json:"value"`
}

type storedField struct {
	Shard int    `json:"shard"`
	Field []byte `json:"field"`
	Value []byte `json:"value"`
}

func sampledTopics(t stream.Topics) map[string]string {
	return map[string]string{
		"market": t.Market, "arrivals": t.Arrivals, "cells": t.Cells, "proposals": t.Proposals, "rounds": t.Rounds,
		"checkpoints": t.Checkpoints, "assignments": t.Assignments, "rejected": t.Rejected,
	}
}

func shardKey(market string, shard int) string {
	return fmt.Sprintf("muster:{%s:%d}:state", market, shard)
}

// rationedLog holds up the ledger once it has taken so many entries.
type rationedLog struct {
	stream.Log
	topic  string
	ration chan struct{}
	taken  atomic.Int64
}

func (l *rationedLog) Append(ctx context.Context, topic string, records []stream.Record) error {
	if topic == l.topic && l.taken.Add(1) > 2*sampleRounds {
		select {
		case <-l.ration:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return l.Log.Append(ctx, topic, records)
}

// interrupted gives a market that stopped in the middle of a round. It is on a plane, where every processor agrees on distances.
func interrupted(t *testing.T) *testrecord.Market {
	t.Helper()
	o := testkit.Options("best")
	o.Shards, o.CellKm, o.Settings.Round, o.Settings.Hold = 2, 4, 2*time.Minute, 4*time.Minute
	refused := testkit.Parse(t, `{"type":"task","id":"on-earth","time":"2026-01-05T08:45:00Z","lat":1,"lon":1}`)
	// These leave in the sample a course, an unblocked task, and a trace with a decline.
	late := testkit.Parse(t, `
		{"type":"worker","id":"solo","x":90,"y":0,"max_tasks":2}
		{"type":"task","id":"overrun","x":90,"y":0,"duration_s":60}
		{"type":"task","id":"sequel","x":90,"y":0,"depends_on":["overrun"],"start_after":"2026-01-05T12:00:00Z"}
		{"type":"task_declined","id":"unheard-of","worker":"solo"}
		{"type":"task_completed","id":"overrun","time":"2026-01-05T08:09:00Z"}`)
	m := testrecord.New(t, slices.Concat(testkit.Mixed(3, 24), refused, late), o)
	must(0, m.Log.Append(t.Context(), m.Topics.Arrivals, []stream.Record{{Value: []byte("garbled")}}))(t)
	log := &rationedLog{Log: m.Log, topic: m.Topics.Rounds, ration: make(chan struct{}, 1)}
	m.Log = log
	defer m.Start(nil)()

	shards := m.Servers.Store(t)
	for shard := range o.Shards {
		testservers.Await(t, "Redis has the shard", func() bool {
			round, err := shards.Load(t.Context(), shard, func(store.Field) error { return nil })
			return err == nil && round == sampleRounds
		})
	}
	log.ration <- struct{}{}
	decisions := int64(len(m.Decisions()))
	testservers.Await(t, "the last round has its proposals, and all is published", func() bool {
		return m.End(m.Topics.Proposals) == int64(o.Shards)*(sampleRounds+1) && m.End(m.Topics.Assignments) == decisions && m.End(m.Topics.Rejected) >= 2
	})
	return m
}

func writeSample(t *testing.T, dir string) {
	t.Helper()
	m := interrupted(t)
	write := func(name string, data []byte) { must(0, os.WriteFile(filepath.Join(dir, name), data, 0o600))(t) }
	for name, topic := range sampledTopics(m.Topics) {
		write(name+".jsonl", jsonLines(t, recordsOf(t, m, topic)))
	}
	write("redis.jsonl", jsonLines(t, fieldsOf(t, m)))
	write("genesis.avro", m.Archive(record.Span{}))
	write("checkpoint.avro", m.Archive(record.Span{From: schemas.Some(must(m.LatestCheckpoint(t.Context()))(t).Time + 1)}))
	write("head.txt", fmt.Appendln(nil, must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{}))(t).Head))
}

func jsonLines[T any](t *testing.T, values []T) []byte {
	t.Helper()
	var b bytes.Buffer
	for _, value := range values {
		must(0, json.NewEncoder(&b).Encode(value))(t)
	}
	return b.Bytes()
}

func recordsOf(t *testing.T, m *testrecord.Market, topic string) (all []storedRecord) {
	t.Helper()
	_, end, err := pipeline.Extent(t.Context(), m.Log, topic)
	for p := range must(end, err)(t) {
		for offset := int64(0); offset < end[p]; {
			var records []stream.Record
			records, offset, err = m.Log.Fetch(t.Context(), topic, p, offset, time.Second)
			for _, r := range must(records, err)(t) {
				all = append(all, storedRecord{p, r.Key, r.Value})
			}
		}
	}
	if len(all) == 0 {
		t.Fatalf("%s is empty", topic)
	}
	return all
}

func fieldsOf(t *testing.T, m *testrecord.Market) (all []storedField) {
	t.Helper()
	client := redis.NewClient(must(redis.ParseURL(m.Servers.Redis))(t))
	defer client.Close()
	for shard := range m.Layout.Shards {
		hash := must(client.HGetAll(t.Context(), shardKey(m.Name, shard)).Result())(t)
		for _, field := range slices.Sorted(maps.Keys(hash)) {
			all = append(all, storedField{shard, []byte(field), []byte(hash[field])})
		}
	}
	return all
}
