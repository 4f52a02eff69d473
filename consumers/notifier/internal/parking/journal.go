package parking

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// Append writes entries to a market's journal.
func Append(ctx context.Context, log stream.Log, market string, entries []Entry) error {
	if len(entries) == 0 {
		return nil
	}
	records := make([]stream.Record, len(entries))
	for i, e := range entries {
		records[i] = e.Record()
	}
	return log.Append(ctx, stream.TopicsOf(market).Parked, records)
}

// Reader reads a market's journal in order.
type Reader struct {
	log    stream.Log
	topic  string
	offset int64
}

// Open gives what the journal holds, and a Reader of what is added later. An
// endpoint other than "" narrows the Lot to that one.
func Open(ctx context.Context, log stream.Log, market, endpoint string) (*Lot, *Reader, error) {
	r := &Reader{log: log, topic: stream.TopicsOf(market).Parked}
	start, end, err := log.Bounds(ctx, r.topic, 0)
	if errors.Is(err, stream.ErrNoTopic) {
		err = fmt.Errorf("market %q does not exist; 'muster up' creates it: %w", market, err)
	}
	if err != nil {
		return nil, nil, err
	}
	lot := &Lot{parked: map[[2]string]Entry{}, asked: map[string]bool{}}
	for r.offset = start; r.offset < end; {
		entries, err := r.Next(ctx, time.Second)
		if err != nil {
			return nil, nil, err
		}
		for _, e := range entries {
			if endpoint == "" || e.Endpoint == endpoint {
				lot.Apply(e)
			}
		}
	}
	return lot, r, nil
}

// Next gives the next entries, waiting up to wait for the first.
func (r *Reader) Next(ctx context.Context, wait time.Duration) ([]Entry, error) {
	records, next, err := r.log.Fetch(ctx, r.topic, 0, r.offset, wait)
	if err != nil {
		return nil, err
	}
	entries := make([]Entry, len(records))
	for i := range records {
		if entries[i], err = decode(&records[i]); err != nil {
			return nil, err
		}
	}
	r.offset = next
	return entries, nil
}

// Lot is what a journal comes to: the letters still parked, and the requests
// still unanswered.
type Lot struct {
	parked map[[2]string]Entry // by endpoint and id
	asked  map[string]bool     // by endpoint
}

// Apply takes the next entry. Applying one twice changes nothing.
func (l *Lot) Apply(e Entry) {
	switch key := [2]string{e.Endpoint, e.ID}; e.Kind {
	case Parked:
		l.parked[key] = e
	case Delivered, Discarded:
		delete(l.parked, key)
	case Resend:
		l.asked[e.Endpoint] = true
	case Resent:
		delete(l.asked, e.Endpoint)
	}
}

// Parked gives the letters still parked, by endpoint and then in the order of assignments.
func (l *Lot) Parked() []Entry {
	return slices.SortedFunc(maps.Values(l.parked), func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Endpoint, b.Endpoint), cmp.Compare(a.Offset, b.Offset), cmp.Compare(a.ID, b.ID))
	})
}

// Asked reports whether a request to resend to the endpoint awaits its answer.
func (l *Lot) Asked(endpoint string) bool { return l.asked[endpoint] }
