package stream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/consumer"
	"github.com/segmentio/kafka-go/protocol/heartbeat"
	"github.com/segmentio/kafka-go/protocol/joingroup"
	"github.com/segmentio/kafka-go/protocol/leavegroup"
	"github.com/segmentio/kafka-go/protocol/syncgroup"
)

const (
	heartbeatEvery   = time.Second
	rebalanceTimeout = 10 * time.Second
	leaveTimeout     = 2 * time.Second

	// Members speak the standard consumer protocol, so Kafka's own tools show their partitions and lag.
	groupProtocol = "consumer"
	assignorName  = "muster-sticky"
)

// member speaks Kafka's group protocol for one Share. kafka-go's ConsumerGroup
// would stop all work at each rebalance.
type member struct {
	kafka        *Kafka
	group, topic string
	most         int // partitions from this one on are not shared out

	id         string // empty until the broker gives one
	generation int32
	dealt      int // the partitions that this member shared out as leader, else 0
}

// join enters the group's next generation, and gives this member's partitions in it.
func (m *member) join(ctx context.Context, held []int32) ([]int32, error) {
	joined, err := m.enter(ctx, held)
	if errors.Is(err, kafka.MemberIDRequired) {
		m.id = joined.MemberID
		joined, err = m.enter(ctx, held)
	}
	if err != nil {
		return nil, err
	}
	m.id, m.generation, m.dealt = joined.MemberID, joined.GenerationID, 0
	request := &syncgroup.Request{
		GroupID: m.group, GenerationID: m.generation, MemberID: m.id,
		ProtocolType: groupProtocol, ProtocolName: assignorName,
	}
	if joined.LeaderID == m.id {
		if request.Assignments, err = m.deal(ctx, joined.Members); err != nil {
			return nil, err
		}
	}
	synced, err := send[*syncgroup.Response](ctx, m.kafka, request, rebalanceTimeout+dialTimeout)
	if err != nil {
		return nil, err
	}
	if err := refusal(synced.ErrorCode); err != nil {
		return nil, err
	}
	var assignment consumer.Assignment
	if err := protocol.Unmarshal(synced.Assignments, consumer.MaxVersionSupported, &assignment); err != nil {
		return nil, fmt.Errorf("the leader's assignment: %w", err)
	}
	return m.ours(assignment.AssignedPartitions), nil
}

func (m *member) enter(ctx context.Context, held []int32) (*joingroup.Response, error) {
	subscription, err := protocol.Marshal(consumer.MaxVersionSupported, consumer.Subscription{
		Version: consumer.MaxVersionSupported, Topics: []string{m.topic},
		OwnedPartitions: []consumer.TopicPartition{{Topic: m.topic, Partitions: held}},
	})
	if err != nil {
		return nil, err
	}
	response, err := send[*joingroup.Response](ctx, m.kafka, &joingroup.Request{
		GroupID: m.group, MemberID: m.id, ProtocolType: groupProtocol,
		SessionTimeoutMS: int32(m.kafka.session.Milliseconds()), RebalanceTimeoutMS: int32(rebalanceTimeout.Milliseconds()),
		Protocols: []joingroup.RequestProtocol{{Name: assignorName, Metadata: subscription}},
	}, rebalanceTimeout+dialTimeout)
	if err != nil {
		return nil, err
	}
	return response, refusal(response.ErrorCode)
}

// deal is the leader's part: it shares the partitions out.
func (m *member) deal(ctx context.Context, members []joingroup.ResponseMember) ([]syncgroup.RequestAssignment, error) {
	partitions, err := m.kafka.layout(ctx, m.topic)
	if err != nil {
		return nil, err
	}
	held := make(map[string][]int32, len(members))
	for _, other := range members {
		var subscription consumer.Subscription
		if err := protocol.Unmarshal(other.Metadata, consumer.MaxVersionSupported, &subscription); err != nil {
			return nil, fmt.Errorf("the subscription of %s: %w", other.MemberID, err)
		}
		held[other.MemberID] = m.ours(subscription.OwnedPartitions)
	}
	var assignments []syncgroup.RequestAssignment
	for id, given := range assign(held, min(m.most, len(partitions))) {
		encoded, err := protocol.Marshal(consumer.MaxVersionSupported, consumer.Assignment{
			Version:            consumer.MaxVersionSupported,
			AssignedPartitions: []consumer.TopicPartition{{Topic: m.topic, Partitions: given}},
		})
		if err != nil {
			return nil, err
		}
		assignments = append(assignments, syncgroup.RequestAssignment{MemberID: id, Assignment: encoded})
	}
	m.dealt = len(partitions)
	return assignments, nil
}

func (m *member) ours(lists []consumer.TopicPartition) []int32 {
	for _, list := range lists {
		if list.Topic == m.topic {
			return list.Partitions
		}
	}
	return nil
}

// beat gives kafka.RebalanceInProgress when it is time to join again.
func (m *member) beat(ctx context.Context) error {
	request := &heartbeat.Request{GroupID: m.group, GenerationID: m.generation, MemberID: m.id}
	response, err := send[*heartbeat.Response](ctx, m.kafka, request, m.kafka.session/2)
	if err != nil {
		return err
	}
	if _, code := readHeartbeat(response); code != 0 {
		return refusal(code)
	}
	if partitions, err := m.kafka.layout(ctx, m.topic); err == nil && m.dealt > 0 && len(partitions) != m.dealt {
		return kafka.RebalanceInProgress
	}
	return nil
}

// readHeartbeat gives the response's true fields, which kafka-go v0.4.51 declares in the wrong order.
func readHeartbeat(r *heartbeat.Response) (throttleMs int32, code int16) {
	return int32(r.ErrorCode)<<16 | int32(uint32(r.ThrottleTimeMs)>>16), int16(r.ThrottleTimeMs)
}

// leave spares the others the wait for this member's session to lapse, which is
// all that a failure here costs.
func (m *member) leave(ctx context.Context) {
	if m.id != "" {
		request := &leavegroup.Request{GroupID: m.group, Members: []leavegroup.RequestMember{{MemberID: m.id}}}
		_, _ = send[*leavegroup.Response](context.WithoutCancel(ctx), m.kafka, request, leaveTimeout)
	}
}
