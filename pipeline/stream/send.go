package stream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/listoffsets"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// send makes one attempt at one request, to the broker that must serve it. If the answer says that
// the client is over a quota, send returns only after the time that the broker names, or when ctx ends.
func send[R protocol.Message](ctx context.Context, k *Kafka, request protocol.Message, timeout time.Duration) (R, error) {
	var none R
	if k.open.Err() != nil {
		return none, errClosed
	}
	start := time.Now()
	response, err := k.roundTrip(ctx, request, timeout)
	if err != nil {
		return none, blame(ctx, err, start)
	}
	if !leftToTransport(request) { // which may have answered from its cache
		k.failures.answered(time.Now())
	}
	k.sitOut(ctx, throttleOf(response))
	typed, ok := response.(R)
	if !ok {
		return none, fmt.Errorf("the answer to %v was a %T", request.ApiKey(), response)
	}
	return typed, nil
}

func (k *Kafka) roundTrip(ctx context.Context, request protocol.Message, timeout time.Duration) (protocol.Message, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	contact, err := k.contactAddr(ctx)
	if err != nil {
		return nil, err
	}
	if leftToTransport(request) {
		return k.transport.RoundTrip(ctx, contact, request)
	}
	x := &exchange{Message: request, kafka: k, broker: anyBroker, release: cancel}
	if group, ok := groupOf(request); ok {
		if x.broker, err = k.coordinator(ctx, group); err != nil {
			return nil, err
		}
	}
	response, err := k.transport.RoundTrip(ctx, contact, x)
	if early := x.throttled.Load(); early != nil {
		return *early, nil
	}
	return response, err
}

// leftToTransport reports whether the transport answers a request from its cache, or divides it among brokers.
func leftToTransport(request protocol.Message) bool {
	switch request.(type) {
	case *listoffsets.Request: // ours are for one partition
		return false
	case *metadata.Request, protocol.Splitter:
		return true
	}
	return false
}

const anyBroker = -1

// exchange is a request as the transport gets it. It chooses the broker, and keeps a throttled connection out of use.
type exchange struct {
	protocol.Message
	kafka  *Kafka
	broker int32 // unless the request names one itself

	throttled atomic.Pointer[protocol.Message] // the answer, if it came with a throttle time
	release   context.CancelFunc               // ends the caller's wait for the transport
}

// Broker implements protocol.BrokerMessage.
func (x *exchange) Broker(cluster protocol.Cluster) (protocol.Broker, error) {
	if addressed, ok := x.Message.(protocol.BrokerMessage); ok {
		return addressed.Broker(cluster)
	}
	return protocol.Broker{ID: x.broker}, nil
}

// Required implements protocol.RawExchanger.
func (*exchange) Required(map[protocol.ApiKey]int16) bool { return true }

// RawExchange implements protocol.RawExchanger. A broker does not read from a connection while it throttles it,
// and the transport lends a connection out again as soon as this returns, perhaps for a heartbeat. So
// the answer goes to the caller by another way, and the connection stays here until the time is up.
func (x *exchange) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	response, err := conn.(*protocol.Conn).RoundTrip(x.Message)
	if err != nil {
		return nil, err
	}
	if throttle := throttleOf(response); throttle > 0 {
		x.throttled.Store(&response)
		x.release()
		sleep(x.kafka.open, throttle)
	}
	return response, nil
}

// blame tells the caller's deadline from a broker's silence, which look alike.
func blame(ctx context.Context, err error, start time.Time) error {
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		<-ctx.Done() // the connection's timer can fire just before the context's
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no answer in %v (%s)", time.Since(start).Round(time.Second), err.Error())
	}
	return err
}
