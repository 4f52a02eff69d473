package pipeline

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

const (
	// Cells and proposals only save work: whatever they held can be made again from the record.
	transientRetention = time.Hour

	// A checkpoint is renewed daily, or each quarter of the retention. The record must reach back twice as far.
	leastRecordRetention = 48 * time.Hour

	decisionBytes = 16 << 20 // the largest crew, each member with the largest meta
)

// The partitions of the checkpoints topic.
const (
	checkpointParts = iota
	checkpointIndex
)

// WholePartition is the partition of cells that has every event in full. With one shard it is that shard's.
func (l Layout) WholePartition() int {
	if l.Shards == 1 {
		return 0
	}
	return l.Shards
}

// Needs describes the topics that the market needs.
func (m *Market) Needs() []stream.Topic { return m.Layout.topics(m.Topics, len(m.genesis.Cut)) }

// Needs describes the topics that a new market of this name needs. A spare partition is
// a fault as long as the topic can still be made anew: it shows that someone else chose the settings.
func (s Spec) Needs(name string) []stream.Topic {
	topics := s.topics(stream.TopicsOf(name), s.Partitions)
	for i := range topics {
		topics[i].NoSparePartitions = true
	}
	return topics
}

// No topic needs more than the default size of a record, since the log splits what does not fit. Assignments
// asks for more all the same, because a consumer that does not join the pieces sees such a decision abridged.
func (l Layout) topics(t stream.Topics, arrivalsPartitions int) []stream.Topic {
	kept, transient := l.Retention, transientRetention
	if kept > 0 {
		transient = min(kept, transient)
	}
	return []stream.Topic{
		marketTopic(t),
		l.arrivalsTopic(t, arrivalsPartitions),
		{Name: t.Assignments, Partitions: 1, Retention: kept, MaxRecordBytes: decisionBytes},
		{Name: t.Rejected, Partitions: 1, Retention: kept},
		{Name: t.Parked, Partitions: 1, Retention: kept},
		{Name: t.Cells, Partitions: l.WholePartition() + 1, Retention: transient},
		{Name: t.Proposals, Partitions: 1, Retention: transient},
		l.recordTopic(t.Rounds, 1),
		l.recordTopic(t.Checkpoints, checkpointIndex+1),
	}
}

// Every start reads the market topic's first record.
func marketTopic(t stream.Topics) stream.Topic {
	return stream.Topic{Name: t.Market, Partitions: 1, LeastRetention: stream.ForEver}
}

// recordTopic describes one of the topics from which the market is rebuilt.
func (l Layout) recordTopic(name string, partitions int) stream.Topic {
	topic := stream.Topic{Name: name, Partitions: partitions, Retention: l.Retention, LeastRetention: leastRecordRetention}
	if l.Retention > 0 {
		topic.LeastRetention = min(leastRecordRetention, l.Retention/2)
	}
	return topic
}

// The broker stamps arrivals, so that whether an event was too far ahead never depends on when it is read.
func (l Layout) arrivalsTopic(t stream.Topics, partitions int) stream.Topic {
	topic := l.recordTopic(t.Arrivals, partitions)
	topic.BrokerTime, topic.AnyPartitions = true, true
	return topic
}

// inspector is a log that can compare its topics with what a market needs.
type inspector interface {
	Inspect(ctx context.Context, topics ...stream.Topic) ([]stream.Finding, error)
}

// checkTopics keeps a market from being made on topics that would fail it. One that
// exists is not held up in this way, since stopping it would save nothing.
func checkTopics(ctx context.Context, log stream.Log, name string, spec Spec) error {
	cluster, ok := log.(inspector)
	if !ok {
		return nil
	}
	findings, err := cluster.Inspect(ctx, spec.Needs(name)...)
	var faults strings.Builder
	for _, f := range findings {
		if f.Severity == stream.Fault {
			faults.WriteString("\n  " + f.String())
		}
	}
	if faults.Len() > 0 {
		return fmt.Errorf("market %q cannot be made on these topics:%s", name, &faults)
	}
	return err
}
