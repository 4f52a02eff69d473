package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

func (l Layout) decisionFormat() string { return cmp.Or(l.DecisionFormat, outbound.Avro) }

// registerDecisions adds a version of the decision's schema, counting from 0, to the subject
// that Confluent's tools expect for a topic's values.
func registerDecisions(ctx context.Context, d *arrival.Decoder, topic string, version int) (int32, error) {
	if d == nil || d.Registry == nil {
		return 0, errors.New("decisions in Confluent's format need a schema registry: name it with --schema-registry")
	}
	id, err := d.Registry.Register(ctx, topic+"-value", schemas.DecisionSchemas()[version])
	if err != nil {
		return 0, fmt.Errorf("registering the schema of decisions: %w", err)
	}
	return id, nil
}

// DecisionSchemaID gives the registry's id for a version of the decision's schema, counting from 0, in a market
// whose format is confluent. The first version's was recorded when the market was made, so only later ones
// wait for the registry.
func (m *Market) DecisionSchemaID(ctx context.Context, version int) (id int32, err error) {
	if version == 0 {
		return m.firstSchemaID, nil
	}
	waited := m.Retry(ctx, func() error {
		if id, err = registerDecisions(ctx, m.Decoder, m.Topics.Assignments, version); errors.Is(err, arrival.ErrRegistryAway) {
			return err
		}
		return nil
	})
	return id, cmp.Or(waited, err)
}
