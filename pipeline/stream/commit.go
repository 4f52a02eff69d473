package stream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/offsetcommit"
	"github.com/segmentio/kafka-go/protocol/offsetfetch"
)

var errLost = errors.New("the group has taken the partition away")

type claim struct {
	sharing   *sharing
	partition int32
	cancel    context.CancelFunc // ends the work's context
	lost      chan struct{}      // closed, after cancel, when the group takes the partition away
}

func (c *claim) Partition() int { return int(c.partition) }

// Commit waits out a rebalance, so work on a partition that stays does not notice one.
func (c *claim) Commit(ctx context.Context, at Position) error {
	m := &c.sharing.member
	var refusedAt *seat
	for {
		current := c.sharing.currentSeat()
		err := m.kafka.retry(ctx, func() error { return c.commit(ctx, current, at) })
		outdated := errors.Is(err, kafka.RebalanceInProgress) || errors.Is(err, kafka.IllegalGeneration) ||
			errors.Is(err, kafka.UnknownMemberId)
		if !outdated || current == refusedAt {
			return m.kafka.fail(fmt.Sprintf("commit %s/%d", m.topic, c.partition), err)
		}
		refusedAt = current
		c.awaitNext(ctx, current)
	}
}

func (c *claim) awaitNext(ctx context.Context, current *seat) {
	select {
	case c.sharing.nudge <- struct{}{}:
	default:
	}
	select {
	case <-current.replaced:
	case <-c.lost:
	case <-ctx.Done():
	case <-time.After(2 * rebalanceTimeout):
	}
}

func (c *claim) commit(ctx context.Context, in *seat, at Position) error {
	select {
	case <-c.lost:
		return errLost // the broker checks the member, not whose partition it is
	default:
	}
	m := &c.sharing.member
	response, err := send[*offsetcommit.Response](ctx, m.kafka, &offsetcommit.Request{
		GroupID: m.group, GenerationID: in.generation, MemberID: in.member, RetentionTimeMs: -1,
		Topics: []offsetcommit.RequestTopic{{Name: m.topic, Partitions: []offsetcommit.RequestPartition{{
			PartitionIndex: c.partition, CommittedOffset: at.Offset, CommittedMetadata: at.Note, CommittedLeaderEpoch: -1,
		}}}},
	}, requestTimeout)
	if err != nil {
		return err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return errIncomplete
	}
	err = refusal(response.Topics[0].Partitions[0].ErrorCode)
	if errors.Is(err, kafka.GroupIdNotFound) {
		return kafka.UnknownMemberId
	}
	return err
}

// Committed implements Log.
func (k *Kafka) Committed(ctx context.Context, group, topic string, partition int) (at Position, ok bool, err error) {
	request := &offsetfetch.Request{
		GroupID: group, Topics: []offsetfetch.RequestTopic{{Name: topic, PartitionIndexes: []int32{int32(partition)}}},
	}
	err = k.retry(ctx, func() error {
		response, err := send[*offsetfetch.Response](ctx, k, request, requestTimeout)
		if err != nil {
			return err
		}
		if err := refusal(response.ErrorCode); err != nil {
			return err
		}
		if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
			return errIncomplete
		}
		found := response.Topics[0].Partitions[0]
		at = Position{Offset: found.CommittedOffset, Note: found.Metadata}
		return refusal(found.ErrorCode)
	})
	// Kafka answers -1 for a group that it does not know; the embedded broker, an error.
	if errors.Is(err, kafka.GroupIdNotFound) || err == nil && at.Offset < 0 {
		return Position{}, false, nil
	}
	if err != nil {
		return Position{}, false, k.fail(fmt.Sprintf("find the place of %s in %s/%d", group, topic, partition), err)
	}
	return at, true, nil
}
