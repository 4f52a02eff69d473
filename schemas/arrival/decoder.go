// Package arrival turns any record of the arrivals topic into a valid event.
//
// A record's first byte tells its encoding: C3 is Avro's single-object
// encoding, 00 is Confluent's framing, and anything else should be JSON.
package arrival

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/schemas"
)

// ErrRegistryAway marks a record that could not be judged because the schema
// registry gave no answer. Try the record again; do not reject it.
var ErrRegistryAway = errors.New("the schema registry is away")

// Decoder decodes records. The zero Decoder refuses Confluent's framing. A
// Decoder is safe for concurrent use.
type Decoder struct {
	Registry *Registry
}

// Decode reads and validates one record. Beside an error the event holds the
// type and id, if they could be read. A record must carry its time: one taken
// from a clock would differ in a replay.
func (d *Decoder) Decode(ctx context.Context, value []byte) (schemas.Event, error) {
	switch {
	case len(value) == 0:
		return schemas.Event{}, errors.New("the record is empty")
	case value[0] == 0xc3:
		e, err := schemas.DecodeEvent(value)
		if err == nil {
			err = e.Validate()
		}
		return e, err
	case value[0] == 0 && len(value) >= confluentHeaderBytes:
		return d.confluent(ctx, value)
	}
	text := bytes.TrimSpace(bytes.TrimPrefix(value, []byte("\ufeff")))
	if len(text) == 0 || text[0] != '{' && text[0] != '[' {
		return schemas.Event{}, fmt.Errorf("the record starts with % X, and is not JSON, Avro single-object encoding (C3 01) or Confluent's framing (00)",
			value[:min(len(value), 4)])
	}
	return schemas.ParseEvent(text, schemas.Opt[schemas.Time]{})
}
