package gateway

import "net/http"

// What the gateway takes on at once. Beyond it, refusing is kinder than queueing.
const (
	maxPosts             = 1024
	maxBodyBytesInFlight = 64 << 20
	maxReads             = 64  // of decisions, tasks and workers
	maxPolls             = 256 // reads of decisions that may wait
)

// slots counts requests of one kind.
type slots chan struct{}

func (s slots) take() bool {
	select {
	case s <- struct{}{}:
		return true
	default:
		return false
	}
}

func (s slots) give() { <-s }

func overloaded() *problem {
	return problemf(http.StatusTooManyRequests, "the gateway is at its limit and did nothing with this request; send it again")
}
