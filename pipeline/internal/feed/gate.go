package feed

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/internal/notice"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

const (
	// maxKnownTerms bounds a gate's memory at some 10 MB. When it is reached, the gate starts afresh.
	maxKnownTerms = 250_000
	// Only small events are recognised, so that no id can take one past the limit on size.
	maxKnownBytes = 4 << 10
)

// Gate decides which records of arrivals are usable. It remembers the terms of the workers that it has let
// through, so that of a position report it need check only the id, time and place. The zero Gate is ready to use.
type Gate struct {
	known   map[uint64]schemas.Opt[float64] // the radius, by codec.Report's hash
	event   schemas.Event
	worker  schemas.Worker
	avro    []byte
	notices notice.Board
}

// Admit reads a record, and gives its event in muster's own Avro or says why it is of no use. Of a worker's
// terms, e may hold only the radius. Both are valid until the next call. Admit waits out a schema registry
// that is away. It fails with err when the context ends, or at an event that only a later muster can judge.
func (g *Gate) Admit(ctx context.Context, m *pipeline.Market, r *stream.Record) (e *schemas.Event, avro []byte, unusable, err error) {
	report, isReport := codec.ReadReport(r.Value)
	isReport = isReport && len(r.Value) <= maxKnownBytes
	if avro = r.Value; !isReport || !g.recognise(&report) {
		if g.event, unusable, err = decode(ctx, m, r.Value); err == nil {
			err = g.checkUnknown(ctx, m, r, unusable)
		}
		if unusable != nil || err != nil {
			return &g.event, nil, unusable, err
		}
		g.avro = g.event.AppendAvro(g.avro[:0])
		if avro = g.avro; isReport && bytes.Equal(avro, r.Value) {
			if len(g.known)%maxKnownTerms == 0 {
				g.known = map[uint64]schemas.Opt[float64]{}
			}
			g.known[report.Terms] = g.event.Worker.RadiusKm
		}
	}
	if !m.Layout.Replay && r.UnixMilli > 0 {
		unusable = g.event.CheckAhead(schemas.Time(r.UnixMilli))
	}
	return &g.event, avro, unusable, nil
}

func (g *Gate) recognise(report *codec.Report) bool {
	radiusKm, known := g.known[report.Terms]
	if !known {
		return false
	}
	g.worker.Place, g.worker.RadiusKm = report.Place, radiusKm
	g.event = schemas.Event{Type: schemas.WorkerEvent, ID: string(report.ID), Time: report.Time, Worker: &g.worker}
	return g.event.Validate() == nil
}

// checkUnknown looks into whatever the decoder has refused or ignored as unknown.
func (g *Gate) checkUnknown(ctx context.Context, m *pipeline.Market, r *stream.Record, unusable error) error {
	ignored, first := m.Decoder.Ignored(r.Value)
	if len(ignored) == 0 && !notice.MayBeLater(unusable) {
		return nil
	}
	err := g.notices.Check(ctx, m.Log, m.Topics, r, unusable, ignored)
	if first && err == nil {
		m.Telemetry.Logger().WarnContext(ctx, "ignoring optional fields of a producer's schema that no event has",
			"fields", ignored, "partition", r.Partition, "offset", r.Offset)
	}
	return err
}

func decode(ctx context.Context, m *pipeline.Market, value []byte) (e schemas.Event, unusable, err error) {
	if e, unusable = m.Decoder.Decode(ctx, value); unusable == nil {
		return e, nil, nil
	}
	if errors.Is(unusable, arrival.ErrRegistryAway) {
		err = m.Retry(ctx, func() error {
			if e, unusable = m.Decoder.Decode(ctx, value); errors.Is(unusable, arrival.ErrRegistryAway) {
				return unusable
			}
			return nil
		})
	}
	return e, unusable, cmp.Or(err, ctx.Err())
}
