package stream

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/produce"
	"github.com/segmentio/kafka-go/protocol/rawproduce"
	"golang.org/x/sync/errgroup"
)

const requestBytes = 8 << 20 // a produce request takes no more batches once it has this much

var batchRoom = sync.Pool{New: func() any { return new([]byte) }}

// queue holds what is still to be written to one partition.
type queue struct {
	partition int
	records   []*Record
	limit     int // bytes in a batch; falls if the topic takes less

	sent, sentBytes int   // the batch in flight
	landedAt        int64 // the offset of the last batch written
	oversized       bool  // the topic will not take the first record
}

// Append implements Log.
func (k *Kafka) Append(ctx context.Context, topic string, records []Record) error {
	return k.fail("write to "+topic, k.watch(ctx, access{verb: writing, topic: topic}, k.appendAll(ctx, topic, records)))
}

func (k *Kafka) appendAll(ctx context.Context, topic string, records []Record) error {
	// Each pass writes one batch of each partition, so a long append gets its
	// retries afresh as it goes.
	for queues := enqueue(records); len(queues) > 0; queues = slices.DeleteFunc(queues, (*queue).empty) {
		if err := k.retry(ctx, func() error { return k.writePass(ctx, topic, queues) }); err != nil {
			return err
		}
		for _, q := range queues {
			if !q.oversized {
				continue
			}
			if !splittable(topic) {
				return q.tooLarge()
			}
			if err := k.appendPieces(ctx, topic, q.records[0]); err != nil {
				return err
			}
			q.records, q.oversized = q.records[1:], false
		}
	}
	return nil
}

func enqueue(records []Record) []*queue {
	byPartition := map[int]*queue{}
	var q *queue
	for i := range records {
		if p := records[i].Partition; q == nil || q.partition != p {
			if q = byPartition[p]; q == nil {
				q = &queue{partition: p, limit: batchBytes}
				byPartition[p] = q
			}
		}
		q.records = append(q.records, &records[i])
	}
	return slices.SortedFunc(maps.Values(byPartition), func(a, b *queue) int { return a.partition - b.partition })
}

func (q *queue) empty() bool { return len(q.records) == 0 }

// writePass sends one request to each broker that leads any of the partitions.
func (k *Kafka) writePass(ctx context.Context, topic string, queues []*queue) error {
	byLeader := map[int32][]*queue{}
	for _, q := range queues {
		if q.empty() {
			continue
		}
		if q.oversized = q.oversized || len(q.records[0].Value) > maxWholeBytes && splittable(topic); q.oversized {
			continue
		}
		leader, err := k.leader(ctx, topic, q.partition)
		if err != nil {
			return err
		}
		byLeader[leader] = append(byLeader[leader], q)
	}
	var requests errgroup.Group
	for _, led := range byLeader {
		requests.Go(func() error { return k.produce(ctx, topic, led) })
	}
	return requests.Wait()
}

func (k *Kafka) produce(ctx context.Context, topic string, queues []*queue) error {
	var partitions []rawproduce.RequestPartition
	var batches []*[]byte
	inFlight := make(map[int32]*queue, len(queues))
	now, keyAnew := time.Now().UnixMilli(), isMarketTopic(topic)
	for i, size := 0, 0; i < len(queues) && size < requestBytes; i++ {
		q := queues[i]
		records := q.records
		if keyAnew {
			records = withFreshKeys(records)
		}
		q.sent, q.sentBytes = fitting(records, q.limit)
		batch := batchRoom.Get().(*[]byte)
		*batch, batches = encodeBatch(*batch, records[:q.sent], q.sentBytes, now), append(batches, batch)
		partitions = append(partitions, rawproduce.RequestPartition{
			Partition: int32(q.partition), RecordSet: protocol.RawRecordSet{Reader: bytes.NewReader(*batch)},
		})
		inFlight[int32(q.partition)] = q
		size += q.sentBytes
	}
	response, err := send[*produce.Response](ctx, k, &rawproduce.Request{
		Acks: int16(kafka.RequireAll), Timeout: int32(requestTimeout.Milliseconds()),
		Topics: []rawproduce.RequestTopic{{Topic: topic, Partitions: partitions}},
	}, requestTimeout)
	if err != nil {
		return err // the transport may still be reading the batches
	}
	for _, batch := range batches {
		batchRoom.Put(batch)
	}
	for _, answered := range response.Topics {
		for _, answer := range answered.Partitions {
			if q := inFlight[answer.Partition]; q != nil {
				delete(inFlight, answer.Partition)
				if refused := q.settle(answer.BaseOffset, refusal(answer.ErrorCode)); err == nil {
					err = refused
				}
			}
		}
	}
	if err == nil && len(inFlight) > 0 {
		return errIncomplete
	}
	return err
}

// settle takes the broker's word on the batch in flight.
func (q *queue) settle(offset int64, err error) error {
	tooLarge := errors.Is(err, kafka.MessageSizeTooLarge) || errors.Is(err, kafka.RecordListTooLarge)
	switch {
	case err == nil:
		q.records, q.landedAt = q.records[q.sent:], offset
	case tooLarge && q.sent > 1:
		q.limit = q.sentBytes / 2
	case tooLarge:
		q.oversized = true
	default:
		return fmt.Errorf("partition %d: %w", q.partition, err)
	}
	return nil
}

func (q *queue) tooLarge() error {
	return fmt.Errorf("%w: it has %d bytes; raise the topic's max.message.bytes", ErrTooLarge, q.sentBytes)
}
