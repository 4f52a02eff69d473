package reconciler

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	commitEvery       = time.Second
	noteFormatVersion = 1
)

// outbox copies the ledger's decisions to assignments, and its refusals to rejected, at least once.
// Each copier writes in order from a point already reached, so first copies are always in order.
type outbox struct {
	market  *pipeline.Market
	claim   stream.Claim
	book    *ledger.Book
	encoder outbound.Encoder

	sent                 schemas.Decision // the last on assignments at the start; it and those before need no repeating
	published, committed ledger.Position
	committedAt          time.Time
}

func publish(ctx context.Context, m *pipeline.Market, group string, claim stream.Claim) error {
	from, err := resumeAt(ctx, m, group)
	if err != nil {
		return err
	}
	x := outbox{market: m, claim: claim, book: ledger.NewBook(m.Log, m.Topics.Rounds, from), published: from, committed: from}
	x.encoder.Format = m.Layout.DecisionFormat
	if x.sent, err = lastPublished(ctx, m); err != nil {
		return err
	}
	defer x.commit(context.WithoutCancel(ctx))
	for {
		if err := x.copyRound(ctx); err != nil {
			return fmt.Errorf("publishing decisions: %w", err)
		}
		if m.Clock.Now().Sub(x.committedAt) >= commitEvery {
			x.commit(ctx)
		}
	}
}

// resumeAt gives the position that the group last committed. An offset alone would not do: to tell
// winning entries from late ones, a reader must know the round. Without one it goes back as far as it can.
func resumeAt(ctx context.Context, m *pipeline.Market, group string) (ledger.Position, error) {
	at, ok, err := m.Log.Committed(ctx, group, m.Topics.Rounds, 0)
	if err != nil {
		return ledger.Position{}, err
	}
	if note, err := base64.RawStdEncoding.DecodeString(at.Note); ok && err == nil {
		r := &wire.Reader{Buf: note}
		r.Version("the note", noteFormatVersion)
		if from := ledger.ReadPosition(r); r.Close() == nil {
			return from, nil
		}
	}
	checkpoints, err := m.Checkpoints(ctx)
	if err != nil {
		return ledger.Position{}, err
	}
	return checkpoints[0].Position, nil
}

func lastPublished(ctx context.Context, m *pipeline.Market) (schemas.Decision, error) {
	start, end, err := m.Log.Bounds(ctx, m.Topics.Assignments, 0)
	if err != nil || start == end {
		return schemas.Decision{}, err
	}
	records, _, err := stream.FetchOrEnd(ctx, m.Log, m.Topics.Assignments, 0, end-1, 0)
	if errors.Is(err, stream.ErrTrimmed) {
		err = nil
	}
	if len(records) == 0 {
		return schemas.Decision{}, err
	}
	last, _, _ := outbound.Decode(records[0].Value, records[0].Header(outbound.SchemaHeader)) // if it is no decision, everything is repeated
	return last, nil
}

// copyRound publishes the next round, if one is closed within a second or so.
func (x *outbox) copyRound(ctx context.Context) error {
	m := x.market
	o, err := x.book.ReadOpen(ctx, commitEvery)
	if o == nil {
		return err
	}
	if len(o.Refused) > 0 {
		if err := m.Log.Append(ctx, m.Topics.Rejected, rejections(o)); err != nil {
			return err
		}
	}
	var c *ledger.Close
	for c == nil {
		if c, err = x.book.ReadClose(ctx, commitEvery); err != nil {
			return err
		}
	}
	records := make([]stream.Record, 0, len(c.Decisions))
	for i := range c.Decisions {
		if d := &c.Decisions[i]; cmp.Or(cmp.Compare(d.Round, x.sent.Round), cmp.Compare(d.Seq, x.sent.Seq)) > 0 {
			record, err := x.record(ctx, d)
			if err != nil {
				return err
			}
			records = append(records, record)
		}
	}
	if len(records) > 0 {
		if err := m.Log.Append(ctx, m.Topics.Assignments, records); err != nil {
			return err
		}
	}
	x.published = x.book.Position()
	return nil
}

// record puts a decision in the market's format.
func (x *outbox) record(ctx context.Context, d *schemas.Decision) (stream.Record, error) {
	m, e := x.market, &x.encoder
	version := e.Version(d)
	for e.Format == outbound.Confluent && len(e.SchemaIDs) <= version {
		id, err := m.DecisionSchemaID(ctx, len(e.SchemaIDs))
		if err != nil {
			return stream.Record{}, err
		}
		e.SchemaIDs = append(e.SchemaIDs, id)
	}
	r := stream.Record{Key: []byte(cmp.Or(d.Task, d.Worker)), Value: e.Encode(d), Headers: m.Telemetry.DecisionHeaders(d)}
	if schema := outbound.SchemaOf(version); schema != nil {
		r.Headers = append(r.Headers, stream.Header{Key: outbound.SchemaHeader, Value: schema})
	}
	r.Abridged = abridge(d, r.Value, e.Encode)
	return r, nil
}

func rejections(o *ledger.Open) []stream.Record {
	records := make([]stream.Record, len(o.Refused))
	for i := range o.Refused {
		r := &o.Refused[i]
		rejection := schemas.Reject(r.Source.Partition(), r.Source.Offset(), r.AppendJSON(nil), &r.Event, errors.New(r.Detail))
		records[i].Value = rejection.AppendJSON(nil)
	}
	return records
}

// commit may fail: a successor then looks at some rounds again.
func (x *outbox) commit(ctx context.Context) {
	if x.committedAt = x.market.Clock.Now(); x.published.Round == x.committed.Round {
		return
	}
	var note wire.Writer
	note.Int(noteFormatVersion)
	ledger.Position{Round: x.published.Round, Head: x.published.Head, Offset: x.published.Offset}.Write(&note)
	if err := x.claim.Commit(ctx, stream.Position{Offset: x.published.Offset, Note: base64.RawStdEncoding.EncodeToString(note.Buf)}); err != nil {
		x.market.Telemetry.Logger().DebugContext(ctx, "the reconciler could not commit", "error", err)
		return
	}
	x.committed = x.published
}
