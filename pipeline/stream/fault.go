package stream

import (
	"errors"

	"github.com/segmentio/kafka-go"
)

var (
	// ErrTooLarge means that one record is more than its topic takes. Trying again will not help.
	ErrTooLarge = errors.New("the record is too large for the topic")

	errBeyondEnd   = errors.New("the offset is beyond the partition's end, so the topic has been made anew or has lost records")
	errNoPartition = errors.New("there is no partition")
	errClosed      = errors.New("the client is closed")
)

// fault says what another attempt may achieve.
type fault int

const (
	unexplained fault = iota // no answer, or a stale picture of the cluster: try afresh, a few times
	moved                    // a broker says that the work is now another's: look again, and wait
	busy                     // a broker asks for patience
	lasting                  // nothing will change
)

func faultOf(err error) fault {
	for _, final := range []error{ErrTrimmed, ErrTooLarge, errBeyondEnd, errClosed, errLost, errOverQuota} {
		if errors.Is(err, final) {
			return lasting
		}
	}
	code, answered := errors.AsType[kafka.Error](err)
	switch {
	case !answered, code == kafka.BrokerNotAvailable:
		return unexplained
	case code == kafka.GroupLoadInProgress, code == kafka.GroupCoordinatorNotAvailable,
		code == kafka.NotCoordinatorForGroup, code == kafka.NotEnoughReplicas:
		return busy
	case code.Temporary():
		return moved
	default:
		return lasting
	}
}

// refusal turns a response's error code into an error, or nil.
func refusal(code int16) error {
	if code == 0 {
		return nil
	}
	return kafka.Error(code)
}

// errIncomplete is a response that leaves out what was asked for.
var errIncomplete = errors.New("the broker's answer leaves out the partition")
