package stream

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
)

const (
	fetchVersion     = 11
	fetchBytes       = 1 << 20 // so that it stays in cache while it is read; a broker sends a larger first batch whole all the same
	maxResponseBytes = 256 << 20
	maxFetchWait     = 5 * time.Minute
)

// fetchRecords is Fetch without the joining of pieces.
func (k *Kafka) fetchRecords(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) (records []Record, next int64, err error) {
	until := time.Now().Add(min(wait, maxFetchWait))
	err = k.retry(ctx, func() error {
		response, err := k.fetchWithinQuota(ctx, topic, partition, offset, until)
		if errors.Is(err, kafka.OffsetOutOfRange) {
			return k.outOfRange(ctx, topic, partition, offset)
		}
		if err == nil {
			records, next, err = decodeBatches(response.batches, partition, offset, response.aborts)
		}
		return err
	})
	if err != nil {
		return nil, offset, k.fail(fmt.Sprintf("read %s/%d at offset %d", topic, partition, offset), err)
	}
	return records, next, nil
}

func (k *Kafka) fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) (*fetchResponse, error) {
	if _, err := k.leader(ctx, topic, partition); err != nil {
		return nil, err
	}
	size := k.fetchSize.bytes()
	request := &fetchRequest{cancelled: ctx, Request: &fetch.Request{
		ReplicaID: -1, SessionEpoch: -1, IsolationLevel: readCommitted,
		// Rounded up, or a caller with less than a millisecond left would spin.
		MaxWaitTime: int32((wait + time.Millisecond - 1).Milliseconds()),
		MinBytes:    1, MaxBytes: size,
		Topics: []fetch.RequestTopic{{Topic: topic, Partitions: []fetch.RequestPartition{{
			Partition: int32(partition), FetchOffset: offset, PartitionMaxBytes: size,
			CurrentLeaderEpoch: -1, LogStartOffset: -1,
		}}}},
	}}
	response, err := send[*fetchResponse](ctx, k, request, wait+requestTimeout)
	if err != nil {
		return nil, err
	}
	return response, refusal(response.code)
}

// outOfRange finds on which side of the partition the offset lies.
func (k *Kafka) outOfRange(ctx context.Context, topic string, partition int, offset int64) error {
	start, err := k.bound(ctx, topic, partition, kafka.FirstOffset)
	switch {
	case err != nil:
		return err
	case offset < start:
		return fmt.Errorf("%w: the first that is left is at offset %d", ErrTrimmed, start)
	default:
		return errBeyondEnd
	}
}

// fetchRequest has the transport find and connect to the leader, but takes the
// response as bytes.
type fetchRequest struct {
	*fetch.Request
	cancelled context.Context //nolint:containedctx // RawExchange is given none
	version   int16           // the highest that both sides speak
}

type fetchResponse struct {
	throttleMs int32
	withheld   bool // the broker has left the partition out, as it does for a client that is over its quota
	code       int16
	aborts     []abort
	batches    []byte
}

func (*fetchResponse) ApiKey() protocol.ApiKey { return protocol.Fetch } //nolint:revive // kafka-go's spelling

// Required implements protocol.RawExchanger.
func (r *fetchRequest) Required(versions map[protocol.ApiKey]int16) bool {
	r.version = versions[protocol.Fetch]
	return true
}

// RawExchange implements protocol.RawExchanger.
func (r *fetchRequest) RawExchange(conn io.ReadWriter) (_ protocol.Message, err error) {
	if r.version < fetchVersion {
		return nil, fmt.Errorf("the broker is older than Kafka 2.3: %w", kafka.UnsupportedVersion)
	}
	if closer, ok := conn.(io.Closer); ok {
		// An abandoned long poll would otherwise hold its connection to the end.
		spare := context.AfterFunc(r.cancelled, func() { _ = closer.Close() })
		defer func() {
			if !spare() {
				err = r.cancelled.Err() // so that the transport does not use it again
			}
		}()
	}
	if err := protocol.WriteRequest(conn, fetchVersion, 0, "muster", r.Request); err != nil {
		return nil, err
	}
	var size uint32
	if err := binary.Read(conn, binary.BigEndian, &size); err != nil {
		return nil, err
	}
	if size > maxResponseBytes {
		return nil, fmt.Errorf("the answer has %d bytes, above the limit of %d", size, maxResponseBytes)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, err
	}
	return parseFetchResponse(body)
}

// parseFetchResponse reads version 11, with at most one partition.
func parseFetchResponse(body []byte) (*fetchResponse, error) {
	in := cursor{rest: body}
	in.take(4) // correlation id
	response := &fetchResponse{throttleMs: int32(in.fixed(4)), code: int16(in.fixed(2))}
	if response.code != 0 {
		return response, nil
	}
	in.take(4) // session id
	if topics := in.fixed(4); topics == 0 && !in.bad {
		response.withheld = true
		return response, nil
	}
	in.take(int(in.fixed(2))) // the topic
	in.take(4 + 4)            // count of partitions, the partition
	response.code = int16(in.fixed(2))
	in.take(8 + 8 + 8) // high watermark, last stable offset, log start
	for n := in.fixed(4); n > 0 && !in.bad; n-- {
		response.aborts = append(response.aborts, abort{producer: in.fixed(8), firstOffset: in.fixed(8)})
	}
	in.take(4) // preferred replica
	response.batches = in.take(max(0, int(in.fixed(4))))
	if in.bad {
		return nil, errIncomplete
	}
	return response, nil
}
