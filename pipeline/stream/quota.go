package stream

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/heartbeat"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/segmentio/kafka-go/protocol/offsetcommit"
	"github.com/segmentio/kafka-go/protocol/produce"
)

const (
	// maxThrottle bounds the time that one answer can make the client wait.
	maxThrottle = 5 * time.Minute
	// quotaPatience is how long one Fetch asks a broker that withholds the records. Kafka measures a
	// quota over about ten seconds, and never serves a batch that is larger than it allows in that time.
	quotaPatience = 2 * time.Minute
	// leastFetchBytes is how small a fetch gets under a quota.
	leastFetchBytes = 16 << 10
)

var errOverQuota = errors.New("the broker withholds the records, since the client is over its quota")

// throttleOf gives the time for which a broker asks not to be sent more. It knows the answers to the requests that a stage keeps making.
func throttleOf(response protocol.Message) time.Duration {
	var ms int32
	switch r := response.(type) {
	case *fetchResponse:
		ms = r.throttleMs
	case *produce.Response:
		ms = r.ThrottleTimeMs
	case *listoffsets.Response:
		ms = r.ThrottleTimeMs
	case *offsetcommit.Response:
		ms = r.ThrottleTimeMs
	case *heartbeat.Response:
		ms, _ = readHeartbeat(r)
	}
	return min(time.Duration(ms)*time.Millisecond, maxThrottle)
}

// sitOut waits for a throttle time, and says so in the log at most once a minute.
func (k *Kafka) sitOut(ctx context.Context, throttle time.Duration) {
	if throttle <= 0 {
		return
	}
	now, told := time.Now().Unix(), k.toldOfQuota.Load()
	if now-told >= 60 && k.toldOfQuota.CompareAndSwap(told, now) {
		k.logger.WarnContext(ctx, "over a quota of Kafka's; slowing down", "wait", throttle)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(k.open, cancel)()
	sleep(ctx, throttle)
}

// fetchWithinQuota asks until the broker answers about the partition, so that a quota never looks like silence.
func (k *Kafka) fetchWithinQuota(ctx context.Context, topic string, partition int, offset int64, until time.Time) (*fetchResponse, error) {
	for giveUp := time.Now().Add(quotaPatience); ; {
		response, err := k.fetch(ctx, topic, partition, offset, max(0, time.Until(until)))
		switch {
		case err != nil:
			return nil, err
		case !response.withheld:
			k.fetchSize.served(len(response.batches))
			return response, nil
		case response.throttleMs <= 0:
			return nil, errIncomplete
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case time.Now().After(giveUp):
			return nil, errOverQuota
		}
		k.fetchSize.withheld()
		_ = k.watch(ctx, access{verb: reading, topic: topic, partition: partition}, errOverQuota) // so that it shows if it lasts
	}
}

// fetchSize is how much a fetch asks for. A broker withholds the whole of an answer that would take the client
// over its quota, so large fetches starve beside small ones. The size falls quickly while that happens, and
// rises slowly afterwards. The zero fetchSize is the full size; it is safe for concurrent use.
type fetchSize struct{ reduced atomic.Int32 }

func (s *fetchSize) bytes() int32 { return fetchBytes - s.reduced.Load() }

func (s *fetchSize) withheld() { s.reduced.Store(fetchBytes - max(s.bytes()/4, leastFetchBytes)) }

func (s *fetchSize) served(n int) {
	if size := s.bytes(); size < fetchBytes && n >= int(size/2) {
		s.reduced.Store(fetchBytes - min(size+size/4, fetchBytes))
	}
}
