// Package router is the first stage. It reads arrivals, sends what cannot be used to
// rejected, and deals the rest out to the shards' partitions of cells.
//
// A shard gets in full the tasks of its cells and the workers in reach of them. Of every
// other worker or task event it gets the id and time, in case it held that worker or
// task before. So the router needs no state, and any number can run, one to a partition.
package router

import (
	"context"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/internal/feed"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	batchBytes  = 256 << 10
	commitEvery = time.Second
)

// Run routes the partitions that its group gives it, until the context ends.
func Run(ctx context.Context, m *pipeline.Market) error {
	m = m.Patient()
	group := stream.Group(m.Name, string(telemetry.Router))
	return m.Log.Share(ctx, group, m.Topics.Arrivals, stream.AllPartitions, func(ctx context.Context, claim stream.Claim) error {
		m.Telemetry.Lag(telemetry.Router, claim.Partition(), 0) // shows that the partition has a router
		defer m.Telemetry.Released(telemetry.Router, claim.Partition())
		from, ok, err := m.Log.Committed(ctx, group, m.Topics.Arrivals, claim.Partition())
		if err != nil {
			return err
		}
		r := router{market: m, claim: claim, offset: from.Offset, batches: make([]feed.Batch, m.Layout.WholePartition()+1)}
		if !ok {
			if r.offset, err = firstOffset(ctx, m, claim.Partition()); err != nil {
				return err
			}
		}
		return r.run(ctx)
	})
}

// firstOffset is where to begin with no committed offset: Kafka forgets those of a group that is away for a week.
// The ledger's cut would not do, since a reconciler can read past records that no router has yet rejected.
func firstOffset(ctx context.Context, m *pipeline.Market, partition int) (int64, error) {
	start, _, err := m.Log.Bounds(ctx, m.Topics.Arrivals, partition)
	return max(start, m.Genesis().Cut.At(partition)), err
}

type router struct {
	market *pipeline.Market
	claim  stream.Claim

	offset, committed int64
	committedAt       time.Time

	batches  []feed.Batch // for each partition of cells
	rejected []stream.Record
	gate     feed.Gate
}

func (r *router) run(ctx context.Context) error {
	m, partition := r.market, r.claim.Partition()
	r.committed = r.offset
	defer r.commit(context.WithoutCancel(ctx))
	for {
		records, next, err := m.Log.Fetch(ctx, m.Topics.Arrivals, partition, r.offset, commitEvery)
		if err == nil && next > r.offset {
			err = r.route(ctx, records, next)
		}
		if err != nil {
			return fmt.Errorf("routing %s, partition %d, from offset %d: %w", m.Topics.Arrivals, partition, r.offset, err)
		}
		if m.Clock.Now().Sub(r.committedAt) >= commitEvery {
			r.commit(ctx)
		}
	}
}

// commit may fail: a router that takes over then repeats some batches, which does no harm.
func (r *router) commit(ctx context.Context) {
	m := r.market
	if r.committedAt = m.Clock.Now(); r.offset == r.committed {
		return
	}
	if err := r.claim.Commit(ctx, stream.Position{Offset: r.offset}); err != nil {
		m.Telemetry.Logger().DebugContext(ctx, "the router could not commit", "error", err)
		return
	}
	r.committed = r.offset
	if _, end, err := m.Impatient().Bounds(ctx, m.Topics.Arrivals, r.claim.Partition()); err == nil {
		m.Telemetry.Lag(telemetry.Router, r.claim.Partition(), end-r.offset)
	}
}

func (r *router) route(ctx context.Context, records []stream.Record, next int64) error {
	for i := range r.batches {
		r.batches[i].Reset(r.offset)
	}
	whole := &r.batches[len(r.batches)-1]
	for i := range records {
		if whole.Len() > batchBytes {
			if err := r.flush(ctx, records[i].Offset); err != nil {
				return err
			}
		}
		record := &records[i]
		e, avro, unusable, err := r.gate.Admit(ctx, r.market, record)
		if err != nil {
			return err
		}
		if unusable != nil {
			rejection := schemas.Reject(r.claim.Partition(), record.Offset, record.Value, e, unusable)
			r.rejected = append(r.rejected, stream.Record{Value: rejection.AppendJSON(nil)})
			continue
		}
		whole.Add(record.Offset, e, avro, telemetry.TraceparentOf(record))
		if layout := &r.market.Layout; layout.Shards > 1 {
			r.deal(record.Offset, e, avro, layout.Route(e, layout.RadiusKm))
		}
	}
	r.market.Telemetry.Events(telemetry.Router, len(records))
	return r.flush(ctx, next)
}

func (r *router) deal(offset int64, e *schemas.Event, avro []byte, inFull grid.Set) {
	for shard := range r.market.Layout.Shards {
		if inFull.Has(shard) {
			r.batches[shard].Add(offset, e, avro, "")
		} else {
			r.batches[shard].Add(offset, e, nil, "")
		}
	}
}

// flush writes the batches, which speak for the offsets before to. Only then may those be committed.
func (r *router) flush(ctx context.Context, to int64) error {
	m := r.market
	if len(r.rejected) > 0 {
		if err := m.Log.Append(ctx, m.Topics.Rejected, r.rejected); err != nil {
			return err
		}
		m.Telemetry.Rejected(telemetry.Router, "invalid", len(r.rejected))
		r.rejected = nil
	}
	records := make([]stream.Record, len(r.batches))
	for p := range r.batches {
		records[p] = stream.Record{Partition: p, Value: r.batches[p].Encode(r.claim.Partition(), to)}
		r.batches[p].Reset(to)
	}
	if err := m.Log.Append(ctx, m.Topics.Cells, records); err != nil {
		return err
	}
	r.offset = to
	return nil
}
