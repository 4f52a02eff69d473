package stream

import (
	"context"
	"io"

	"github.com/segmentio/kafka-go/protocol"
)

// sendUnseen is send without the transport's part in it. The transport would answer a metadata request
// from its own copy, and after a mere trial at creating topics it would wait for them to appear.
func sendUnseen[R protocol.Message](ctx context.Context, k *Kafka, broker int32, request protocol.Message) (R, error) {
	wrapped, err := send[unseen](ctx, k, unseen{request, broker}, requestTimeout)
	response, _ := wrapped.Message.(R)
	return response, err
}

// unseen hides the type of a request or of its answer.
type unseen struct {
	protocol.Message
	broker int32 // unless the request names one itself
}

// Broker implements protocol.BrokerMessage.
func (u unseen) Broker(cluster protocol.Cluster) (protocol.Broker, error) {
	return (&exchange{Message: u.Message, broker: u.broker}).Broker(cluster)
}

// Required implements protocol.RawExchanger.
func (unseen) Required(map[protocol.ApiKey]int16) bool { return true }

// RawExchange implements protocol.RawExchanger.
func (u unseen) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	response, err := conn.(*protocol.Conn).RoundTrip(u.Message)
	return unseen{Message: response}, err
}
