package pipeline

import (
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

const (
	// Cells and proposals only save work: whatever they held can be made again from the record.
	transientRetention = time.Hour

	batchBytes    = 4 << 20  // a batch for a shard, or a part of a checkpoint, with one event of the largest size on top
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

// The broker stamps arrivals, so that whether an event was too far ahead never depends on when it is read.
func arrivalsTopic(t stream.Topics, partitions int, retention time.Duration) stream.Topic {
	return stream.Topic{Name: t.Arrivals, Partitions: partitions, Retention: retention, BrokerTime: true}
}

func (m *Market) topics() []stream.Topic {
	t, kept := m.Topics, m.Layout.Retention
	transient := transientRetention
	if kept > 0 {
		transient = min(kept, transient)
	}
	return []stream.Topic{
		arrivalsTopic(t, len(m.genesis.Cut), kept),
		{Name: t.Assignments, Partitions: 1, Retention: kept, MaxRecordBytes: decisionBytes},
		{Name: t.Rejected, Partitions: 1, Retention: kept},
		{Name: t.Parked, Partitions: 1, Retention: kept, MaxRecordBytes: decisionBytes + 1<<20},
		{Name: t.Cells, Partitions: m.Layout.WholePartition() + 1, Retention: transient, MaxRecordBytes: batchBytes},
		{Name: t.Proposals, Partitions: 1, Retention: transient},
		{Name: t.Rounds, Partitions: 1, Retention: kept},
		{Name: t.Checkpoints, Partitions: checkpointIndex + 1, Retention: kept, MaxRecordBytes: batchBytes},
	}
}
