package arrival

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/schemas"
)

const confluentHeaderBytes = 5 // a zero, and the schema's id

// Ignored names the producer's own fields that Decode left out of a record which it has just
// read, and reports whether this is the first time that they are asked for.
func (d *Decoder) Ignored(value []byte) (names []string, first bool) {
	if d.Registry == nil || len(value) < confluentHeaderBytes || value[0] != 0 {
		return nil, false
	}
	c := d.Registry.recall(binary.BigEndian.Uint32(value[1:]))
	if c == nil || c.schema == nil || len(c.schema.ignored) == 0 {
		return nil, false
	}
	return slices.Clone(c.schema.ignored), !c.schema.toldOf.Swap(true)
}

func (d *Decoder) confluent(ctx context.Context, value []byte) (schemas.Event, error) {
	id := binary.BigEndian.Uint32(value[1:])
	if d.Registry == nil {
		return schemas.Event{}, fmt.Errorf("the record has Confluent's framing (schema %d), but no schema registry is configured", id)
	}
	if id > math.MaxInt32 {
		return schemas.Event{}, fmt.Errorf("schema %d: no registry can have it, since ids end at %d", id, math.MaxInt32)
	}
	if len(value) > schemas.MaxEventBytes {
		return schemas.Event{}, fmt.Errorf("the event is larger than the limit of %d KiB", schemas.MaxEventBytes>>10)
	}
	schema, err := d.Registry.schema(ctx, id)
	if errors.Is(err, ErrRegistryAway) {
		return schemas.Event{}, err
	} else if err != nil {
		return schemas.Event{}, fmt.Errorf("schema %d: %w", id, err)
	}
	return schema.decode(value[confluentHeaderBytes:])
}
