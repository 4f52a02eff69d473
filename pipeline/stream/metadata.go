package stream

import (
	"context"
	"fmt"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

const readCommitted = int8(kafka.ReadCommitted)

// metadata gives the transport's copy of the cluster's layout, so it seldom costs a request.
func (k *Kafka) metadata(ctx context.Context, topics ...string) (*metadata.Response, error) {
	return send[*metadata.Response](ctx, k, &metadata.Request{TopicNames: topics}, requestTimeout)
}

// layout gives a topic's partitions, in order.
func (k *Kafka) layout(ctx context.Context, topic string) ([]metadata.ResponsePartition, error) {
	response, err := k.metadata(ctx, topic)
	if err != nil {
		return nil, err
	}
	found := response.Topics[0]
	if kafka.Error(found.ErrorCode) == kafka.UnknownTopicOrPartition {
		return nil, ErrNoTopic
	}
	return found.Partitions, refusal(found.ErrorCode)
}

// leader gives the broker that serves a partition.
func (k *Kafka) leader(ctx context.Context, topic string, partition int) (int32, error) {
	partitions, err := k.layout(ctx, topic)
	if err != nil {
		return 0, err
	}
	if partition < 0 || partition >= len(partitions) {
		return 0, fmt.Errorf("%w %d among the topic's %d", errNoPartition, partition, len(partitions))
	}
	if partitions[partition].LeaderID < 0 {
		return 0, kafka.LeaderNotAvailable
	}
	return partitions[partition].LeaderID, nil
}

// Partitions implements Log.
func (k *Kafka) Partitions(ctx context.Context, topic string) (n int, err error) {
	err = k.retry(ctx, func() error {
		partitions, err := k.layout(ctx, topic)
		n = len(partitions)
		return err
	})
	return n, k.fail("look up "+topic, k.watch(ctx, access{verb: describing, topic: topic}, err))
}

// Bounds implements Log.
func (k *Kafka) Bounds(ctx context.Context, topic string, partition int) (start, end int64, err error) {
	err = k.retry(ctx, func() (err error) {
		if start, err = k.bound(ctx, topic, partition, kafka.FirstOffset); err == nil {
			end, err = k.bound(ctx, topic, partition, kafka.LastOffset)
		}
		return err
	})
	if err = k.watch(ctx, access{verb: describing, topic: topic, partition: partition}, err); err != nil {
		return 0, 0, k.fail(fmt.Sprintf("find the ends of %s/%d", topic, partition), err)
	}
	return start, end, nil
}

func (k *Kafka) bound(ctx context.Context, topic string, partition int, which int64) (int64, error) {
	if _, err := k.leader(ctx, topic, partition); err != nil {
		return 0, err
	}
	response, err := send[*listoffsets.Response](ctx, k, &listoffsets.Request{
		ReplicaID: -1, IsolationLevel: readCommitted,
		Topics: []listoffsets.RequestTopic{{Topic: topic, Partitions: []listoffsets.RequestPartition{
			{Partition: int32(partition), CurrentLeaderEpoch: -1, Timestamp: which},
		}}},
	}, requestTimeout)
	if err != nil {
		return 0, err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return 0, errIncomplete
	}
	found := response.Topics[0].Partitions[0]
	return found.Offset, refusal(found.ErrorCode)
}
