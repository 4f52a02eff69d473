// Package stream is the stages' view of Kafka: a small interface, the names of
// a market's topics, and an implementation over kafka-go.
package stream

import (
	"context"
	"errors"
	"time"
)

// Record is one Kafka record.
type Record struct {
	Partition  int
	Offset     int64 // set by Fetch
	UnixMilli  int64 // the record's timestamp; set by Fetch
	Key, Value []byte
	Headers    []Header

	// Abridged stands in for Value, to readers other than muster's, if Append has to split the record.
	Abridged []byte
}

// Header is one header of a record.
type Header struct {
	Key   string
	Value []byte
}

// Header gives the value of the first header with the key, or nil.
func (r *Record) Header(key string) []byte {
	for _, h := range r.Headers {
		if h.Key == key {
			return h.Value
		}
	}
	return nil
}

// Topic describes a topic that muster creates.
type Topic struct {
	Name           string
	Partitions     int
	Retention      time.Duration // 0 keeps records for ever
	MaxRecordBytes int           // 0 is the broker's default
	BrokerTime     bool          // the broker stamps each record (LogAppendTime)

	// These say how far a topic that exists may differ.
	LeastRetention    time.Duration // with less, the market is lost
	AnyPartitions     bool          // any count of partitions will do
	NoSparePartitions bool          // more than Partitions is a fault, not a warning
}

// Position is a consumer group's place in a partition, with a note of its own.
type Position struct {
	Offset int64 // the next record to read
	Note   string
}

var (
	// ErrTrimmed means that retention has removed the records asked for.
	ErrTrimmed = errors.New("retention has removed these records")
	// ErrNoTopic means that the topic does not exist.
	ErrNoTopic = errors.New("no such topic")
)

// Log is a set of partitioned, append-only topics. It is safe for concurrent
// use. A call makes a few quick attempts and then fails; the caller decides
// whether to go on.
type Log interface {
	// Ensure creates those of the topics that do not exist, and returns once all can be used.
	Ensure(ctx context.Context, topics ...Topic) error

	// Partitions counts a topic's partitions.
	Partitions(ctx context.Context, topic string) (int, error)

	// Append writes each record to its Partition, in order within a partition, and returns
	// once all replicas in sync have them. A record may be written twice, and
	// after an error any of them may still land, even late. It keeps no reference to them.
	// On a market's topics other than arrivals, a record may be of any size.
	Append(ctx context.Context, topic string, records []Record) error

	// Fetch reads records from offset on, waiting up to wait for the first; with a wait of 0 it returns
	// at once. It leaves out control records and those of aborted or open transactions,
	// so next, the offset at which to go on, may advance with no records.
	// An empty answer does not show that the partition ends at offset; only Bounds does.
	// The records are the caller's to keep.
	Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) (records []Record, next int64, err error)

	// Bounds gives a partition's first retained offset, and the offset up to which Fetch can read.
	Bounds(ctx context.Context, topic string, partition int) (start, end int64, err error)

	// Committed gives a group's position in a partition; ok is false if it has none.
	Committed(ctx context.Context, group, topic string, partition int) (at Position, ok bool, err error)

	// Share joins a consumer group, and runs work in a goroutine for each partition of topic that
	// the group gives this member. Work's context ends when the partition is
	// taken away; work goes on undisturbed through a rebalance that leaves the partition here.
	// Only the first most partitions are shared out; every member must give the same number.
	// Share rejoins by itself after any fault of the group, and returns, having left
	// the group, when ctx ends (nil) or when work fails (that error).
	Share(ctx context.Context, group, topic string, most int, work func(context.Context, Claim) error) error
}

// AllPartitions has Share leave none out.
const AllPartitions = 1 << 30

// Claim is one partition that a group has given to this member. A frozen
// process may believe in a claim that it has lost, so nothing's safety may rest on one.
type Claim interface {
	Partition() int
	Commit(ctx context.Context, at Position) error
}
