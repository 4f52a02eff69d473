// Package parking is the format of a market's parked topic: a journal, in one
// partition, of what the notifiers could not deliver and what became of it.
//
// A record's key is a decision's id. Its headers are version (1), kind and
// endpoint; a record of the kind "parked" also has reason, offset (in
// assignments) and perhaps traceparent, and its value is the decision exactly as
// assignments holds it. Other kinds have no value.
//
// Nothing here is safe for concurrent use.
package parking

import (
	"fmt"
	"strconv"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

const version = "1"

// Kind says what an entry records.
type Kind string

// The kinds of entry.
const (
	Parked    Kind = "parked"    // a letter is set aside, or failed again
	Delivered Kind = "delivered" // a parked letter arrived after all
	Discarded Kind = "discarded" // an operator gave a parked letter up
	Resend    Kind = "resend"    // an operator asks for the endpoint's letters to be tried now
	Resent    Kind = "resent"    // the notifier has tried them
)

// Letter is a decision on its way to one endpoint.
type Letter struct {
	ID          string
	Offset      int64 // in assignments
	Avro        []byte
	Traceparent string
}

// Entry is one record of the journal.
type Entry struct {
	Kind     Kind
	Endpoint string
	Letter          // whole for Parked; only the ID for Delivered and Discarded
	Reason   string // for Parked
}

// Record encodes the entry.
func (e Entry) Record() stream.Record {
	r := stream.Record{Key: []byte(e.ID)}
	add := func(key, value string) {
		if value != "" {
			r.Headers = append(r.Headers, stream.Header{Key: key, Value: []byte(value)})
		}
	}
	add("version", version)
	add("kind", string(e.Kind))
	add("endpoint", e.Endpoint)
	if e.Kind == Parked {
		r.Value = e.Avro
		add("reason", e.Reason)
		add("offset", strconv.FormatInt(e.Offset, 10))
		add("traceparent", e.Traceparent)
	}
	return r
}

// decode gives an entry of no kind for a record that muster did not write.
func decode(r *stream.Record) (Entry, error) {
	header := func(key string) string { return string(r.Header(key)) }
	switch v := header("version"); v {
	case "":
		return Entry{}, nil
	case version:
	default:
		return Entry{}, fmt.Errorf("offset %d of the parked topic has format version %.16q; upgrade muster", r.Offset, v)
	}
	e := Entry{Kind: Kind(header("kind")), Endpoint: header("endpoint"), Letter: Letter{ID: string(r.Key)}}
	if e.Kind != Parked {
		return e, nil
	}
	offset, err := strconv.ParseInt(header("offset"), 10, 64)
	if err != nil {
		return Entry{}, fmt.Errorf("offset %d of the parked topic: %w", r.Offset, err)
	}
	e.Offset, e.Avro, e.Traceparent, e.Reason = offset, r.Value, header("traceparent"), header("reason")
	return e, nil
}
