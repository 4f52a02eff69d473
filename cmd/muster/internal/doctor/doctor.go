// Package doctor checks that the servers can carry a market, and says what to change where they cannot.
//
// It is safe beside a running market: it joins no group, and writes only to a topic and a Redis key of its own.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/state/store"
)

// Options says which market to check, and where.
type Options struct {
	Kafka  stream.Config
	Redis  store.Store // nil leaves Redis unchecked
	Market string
	Spec   pipeline.Spec // what the market would be made with, if it does not exist
	Groups []string      // the consumer groups that its processes join
}

// Examine makes every check that it can, and gives what it found, sound or not.
func Examine(ctx context.Context, o Options) []stream.Finding {
	return append(examineKafka(ctx, o), examineRedis(ctx, o.Redis))
}

func finding(severity stream.Severity, subject, detail, remedy string) stream.Finding {
	return stream.Finding{Severity: severity, Subject: subject, Detail: detail, Remedy: remedy}
}

func examineKafka(ctx context.Context, o Options) []stream.Finding {
	unreachable := func(err error) []stream.Finding {
		return []stream.Finding{finding(stream.Fault, "brokers", err.Error(), "check --kafka, and the flags for TLS and SASL")}
	}
	log, err := stream.Dial(ctx, o.Kafka)
	if err != nil {
		return unreachable(err)
	}
	defer log.Close()
	topics, record := examineRecord(ctx, log, o)
	findings, err := log.Examine(ctx, o.Market, topics, o.Groups)
	if err != nil {
		return unreachable(err)
	}
	return append(findings, record)
}

// examineRecord checks that the market could start again now, and gives the topics that it needs.
func examineRecord(ctx context.Context, log *stream.Kafka, o Options) ([]stream.Topic, stream.Finding) {
	m, err := pipeline.Open(ctx, pipeline.Env{Log: log}, o.Market)
	if errors.Is(err, pipeline.ErrNoMarket) {
		detail := fmt.Sprintf("%q is not made yet, so the topics were checked for --shards %d", o.Market, o.Spec.Shards)
		return o.Spec.Needs(o.Market), finding(stream.Sound, "market", detail, "")
	}
	if err != nil {
		// Without the layout, the counts of partitions cannot be judged.
		topics := o.Spec.Needs(o.Market)
		for i := range topics {
			topics[i].AnyPartitions = true
		}
		return topics, unreadable(err)
	}
	checkpoint, err := m.LatestCheckpoint(ctx)
	if err != nil {
		return m.Needs(), unreadable(err)
	}
	// Rounds never go back in time, so a reconciler on this machine would wait until it had caught up.
	if ahead := time.Until(checkpoint.Written); ahead > time.Minute {
		detail := fmt.Sprintf("its last checkpoint was written %v ahead of this machine's clock", ahead.Round(time.Second))
		return m.Needs(), finding(stream.Warning, "market", detail, "bring the reconcilers' clocks and this one in step")
	}
	return m.Needs(), finding(stream.Sound, "market", fmt.Sprintf("%q can be rebuilt from round %d on", o.Market, checkpoint.Round), "")
}

func unreadable(err error) stream.Finding {
	if errors.Is(err, stream.ErrTrimmed) {
		return finding(stream.Fault, "market", err.Error(), "it cannot start again: make a new market, and send it the workers and open tasks")
	}
	return finding(stream.Fault, "market", err.Error(), "mend the faults above, and check again")
}

// scratchShard is a number that no market's shard has.
const scratchShard = 1 << 30

// examineRedis does with a shard of its own all that a matcher does with one.
func examineRedis(ctx context.Context, redis store.Store) stream.Finding {
	if redis == nil {
		return finding(stream.Warning, "redis", "it is unchecked", "give --redis, as the matchers have it")
	}
	if err := redis.Ping(ctx); err != nil {
		return finding(stream.Fault, "redis", err.Error(), "check --redis, and that the server is up")
	}
	err := redis.Drop(ctx, scratchShard)
	for round, fields := range [][]store.Field{{{Key: "old", Value: []byte("1")}}, {{Key: "old"}, {Key: "new", Value: []byte("2")}}} {
		if err == nil {
			err = redis.Save(ctx, scratchShard, store.Change{From: int64(round), To: int64(round) + 1, Fields: fields})
		}
	}
	if err == nil {
		_, err = redis.Load(ctx, scratchShard, func(store.Field) error { return nil })
	}
	if dropErr := redis.Drop(ctx, scratchShard); err == nil {
		err = dropErr
	}
	if err != nil {
		return finding(stream.Fault, "redis", err.Error(),
			"name a master with memory to spare, and grant its user ~muster:* +@connection +@transaction +@hash +@keyspace")
	}
	return finding(stream.Sound, "redis", "a shard can be saved and loaded", "")
}
