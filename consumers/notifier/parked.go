package notifier

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// Parked is a decision that an endpoint has not taken.
type Parked struct {
	Endpoint string
	ID       string
	Decision schemas.Decision // zero if the record is unreadable
	Reason   string
}

// ListParked gives what is parked for an endpoint or, given "", for all.
func ListParked(ctx context.Context, log stream.Log, market, endpoint string) ([]Parked, error) {
	lot, _, err := parking.Open(ctx, log, market, endpoint)
	if err != nil {
		return nil, err
	}
	return list(lot), nil
}

func list(lot *parking.Lot) []Parked {
	var parked []Parked
	for _, e := range lot.Parked() {
		decision, _ := schemas.DecodeDecision(e.Avro)
		parked = append(parked, Parked{Endpoint: e.Endpoint, ID: e.ID, Decision: decision, Reason: e.Reason})
	}
	return parked
}

// Discard gives parked decisions up, which frees those that follow them.
func Discard(ctx context.Context, log stream.Log, market string, parked []Parked) error {
	entries := make([]parking.Entry, len(parked))
	// Followers first, or one could be sent in the moment after its leader is gone.
	for i, p := range slices.Backward(parked) {
		entries[len(parked)-1-i] = parking.Entry{Kind: parking.Discarded, Endpoint: p.Endpoint, Letter: parking.Letter{ID: p.ID}}
	}
	return parking.Append(ctx, log, market, entries)
}

// ErrNoAnswer means that no notifier reported on a resend in time. The request
// stands, and is carried out when a notifier serves the endpoint.
var ErrNoAnswer = errors.New("no answer from a notifier")

// Resend has the running notifiers try what is parked for an endpoint or, given
// "", for all. They do the sending, since only they can keep it in order with
// new decisions. It returns when they have tried everything, or have been
// silent for as long as patience.
func Resend(ctx context.Context, log stream.Log, market, endpoint string, patience time.Duration) (delivered int, left []Parked, err error) {
	lot, journal, err := parking.Open(ctx, log, market, endpoint)
	if err != nil {
		return 0, nil, err
	}
	var requests []parking.Entry
	var waiting []string
	for _, e := range lot.Parked() {
		if !slices.Contains(waiting, e.Endpoint) {
			waiting = append(waiting, e.Endpoint)
			requests = append(requests, parking.Entry{Kind: parking.Resend, Endpoint: e.Endpoint})
		}
	}
	if err := parking.Append(ctx, log, market, requests); err != nil {
		return 0, list(lot), err
	}
	for heard := time.Now(); len(waiting) > 0; {
		if time.Since(heard) >= patience {
			return delivered, list(lot), fmt.Errorf("%w for %q within %v", ErrNoAnswer, waiting, patience)
		}
		entries, err := journal.Next(ctx, patience-time.Since(heard))
		if err != nil {
			return delivered, list(lot), err
		}
		for _, e := range entries {
			if !slices.Contains(waiting, e.Endpoint) {
				continue
			}
			lot.Apply(e)
			switch e.Kind {
			case parking.Delivered:
				delivered, heard = delivered+1, time.Now()
			case parking.Resent:
				waiting = slices.DeleteFunc(waiting, func(name string) bool { return name == e.Endpoint })
			default:
			}
		}
	}
	return delivered, list(lot), nil
}
