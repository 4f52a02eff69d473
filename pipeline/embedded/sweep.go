package embedded

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go"
)

// sweep removes the records that have outlived their topic's retention, but
// never a partition's last: kfake would restart an empty one at offset 0.
func (s *Servers) sweep(ctx context.Context, now time.Time) error {
	ctx, cancel := context.WithTimeout(ctx, sweepEvery)
	defer cancel()
	transport := &kafka.Transport{ClientID: "muster-sweep"}
	defer transport.CloseIdleConnections()
	client := &kafka.Client{Addr: kafka.TCP(s.kafkaAddr), Transport: transport}
	cluster, err := client.Metadata(ctx, &kafka.MetadataRequest{})
	if err != nil {
		return err
	}
	for _, topic := range cluster.Topics {
		retentionMs, err := strconv.ParseInt(setting(s.broker.TopicInfo(topic.Name), "retention.ms"), 10, 64)
		if err != nil || retentionMs < 0 {
			continue
		}
		for _, partition := range topic.Partitions {
			if err := s.trim(ctx, client, topic.Name, partition.ID, time.UnixMilli(now.UnixMilli()-retentionMs)); err != nil {
				return fmt.Errorf("%s/%d: %w", topic.Name, partition.ID, err)
			}
		}
	}
	return nil
}

func (s *Servers) trim(ctx context.Context, client *kafka.Client, topic string, partition int, before time.Time) error {
	// Read first, so that what arrives during the search is kept.
	info := s.broker.PartitionInfo(topic, int32(partition))
	if info == nil || info.LastStableOffset-info.LogStartOffset <= 1 || before.UnixMilli() <= 0 {
		return nil
	}
	found, err := client.ListOffsets(ctx, &kafka.ListOffsetsRequest{
		Topics: map[string][]kafka.OffsetRequest{topic: {kafka.TimeOffsetOf(partition, before)}},
	})
	if err != nil {
		return err
	}
	keepFrom := info.LastStableOffset - 1
	for _, answer := range found.Topics[topic] {
		if answer.Error != nil {
			return answer.Error
		}
		for offset := range answer.Offsets {
			if offset >= 0 {
				keepFrom = min(keepFrom, offset)
			}
		}
	}
	if keepFrom <= info.LogStartOffset {
		return nil
	}
	return s.broker.DeleteRecords(topic, int32(partition), keepFrom)
}
