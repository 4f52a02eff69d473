package arrival

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/schemas"
)

const confluentHeaderBytes = 5 // a zero, and the schema's id

func (d *Decoder) confluent(ctx context.Context, value []byte) (schemas.Event, error) {
	id := binary.BigEndian.Uint32(value[1:])
	if d.Registry == nil {
		return schemas.Event{}, fmt.Errorf("the record has Confluent's framing (schema %d), but no schema registry is configured", id)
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
