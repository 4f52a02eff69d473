package stream

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/createtopics"
	"github.com/segmentio/kafka-go/protocol/deletegroups"
	"github.com/segmentio/kafka-go/protocol/deletetopics"
	"github.com/segmentio/kafka-go/protocol/listgroups"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

const adminTimeout = 30 * time.Second

// Ensure implements Log. It leaves a topic that exists as it is, so an operator
// may create them all beforehand and grant muster no right to.
// It leaves out, with a warning, a setting that the cluster will not take.
func (k *Kafka) Ensure(ctx context.Context, topics ...Topic) error {
	if len(topics) == 0 {
		return nil
	}
	return k.fail("create topics", k.retry(ctx, func() error {
		if err := k.createMissing(ctx, topics); err != nil {
			return err
		}
		for _, topic := range topics {
			if err := k.probe(ctx, topic.Name); err != nil {
				return fmt.Errorf("%s: %w", topic.Name, err)
			}
		}
		return nil
	}))
}

func (k *Kafka) createMissing(ctx context.Context, topics []Topic) error {
	cluster, err := k.metadata(ctx)
	if err != nil {
		return err
	}
	exists := make(map[string]bool, len(cluster.Topics))
	for _, topic := range cluster.Topics {
		exists[topic.Name] = true
	}
	var missing []createtopics.RequestTopic
	for _, topic := range topics {
		if !exists[topic.Name] {
			missing = append(missing, creation(topic, k.copies(cluster)))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	warnings, err := k.create(ctx, missing, false)
	for _, warning := range warnings {
		k.logger.WarnContext(ctx, "created a topic without some of its settings", slog.Any("", warning))
	}
	return err
}

func (k *Kafka) copies(cluster *metadata.Response) int {
	if k.replication > 0 {
		return k.replication
	}
	return min(3, len(cluster.Brokers))
}

// probe asks each partition's leader for an offset: a new topic is listed before it is served.
func (k *Kafka) probe(ctx context.Context, topic string) error {
	partitions, err := k.layout(ctx, topic)
	if errors.Is(err, ErrNoTopic) {
		return kafka.UnknownTopicOrPartition // word of it is still spreading
	}
	for p := 0; err == nil && p < len(partitions); p++ {
		_, err = k.bound(ctx, topic, p, kafka.LastOffset)
	}
	return err
}

// DeleteMarket removes a market's topics, with all their records, and those of
// its consumer groups that have no members. What does not exist is no error.
func (k *Kafka) DeleteMarket(ctx context.Context, market string) error {
	if err := CheckMarket(market); err != nil {
		return err
	}
	defer func() { k.reset(k.resetCount()) }()
	return k.fail("delete market "+market, k.retry(ctx, func() error {
		if err := k.deleteTopics(ctx, append(TopicsOf(market).all(), TopicsOf(market).clock())); err != nil {
			return err
		}
		return k.deleteGroups(ctx, Group(market, ""))
	}))
}

func (k *Kafka) deleteTopics(ctx context.Context, names []string) error {
	request := &deletetopics.Request{TopicNames: names, TimeoutMs: int32(adminTimeout.Milliseconds())}
	response, err := send[*deletetopics.Response](ctx, k, request, adminTimeout)
	if err != nil {
		return err
	}
	for _, topic := range response.Responses {
		if err := refusal(topic.ErrorCode); err != nil && !errors.Is(err, kafka.UnknownTopicOrPartition) {
			return fmt.Errorf("%s: %w", topic.Name, err)
		}
	}
	return nil
}

func (k *Kafka) deleteGroups(ctx context.Context, prefix string) error {
	listed, err := send[*listgroups.Response](ctx, k, &listgroups.Request{}, requestTimeout)
	if err != nil {
		return err
	}
	for _, group := range listed.Groups {
		if !strings.HasPrefix(group.GroupID, prefix) {
			continue
		}
		// A group that is refused for having members lapses by itself once they are gone.
		request := &deletegroups.Request{GroupIDs: []string{group.GroupID}}
		if _, err := send[*deletegroups.Response](ctx, k, request, requestTimeout); err != nil {
			return err
		}
	}
	return nil
}
