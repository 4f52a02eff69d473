// Package record reads a market's record, from Kafka or from an archive, and writes archives.
//
// A record is a starting state and the rounds after it, each with the events that it
// consumed. An archive is the same as one Avro container file, whose schema is archive.avsc.
// Either way, reading checks the hashes, and memory does not grow with the number of rounds.
package record

import (
	"context"
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Span is a stretch of time, ends included. An end that is absent is open.
type Span struct{ From, To schemas.Opt[schemas.Time] }

// Has reports whether a time is in the span.
func (s Span) Has(t schemas.Time) bool { return s.From.Or(t) <= t && t <= s.To.Or(t) }

// Record is a market's record, to be read once: first its state, and then its rounds.
type Record struct {
	Market string
	Grid   grid.Grid
	Span   Span

	// The record begins after this round, whose close had this hash. Round 0 is the market's beginning.
	After     int64
	AfterHead ledger.Hash
	StateHash ledger.Hash

	source source
	ended  bool
	ending ending
}

type source interface {
	state(ctx context.Context, visit func(key string, value []byte) error) error
	next(ctx context.Context) (*history.Round, error)
	ending() ending // once next has given nil
}

// Load gives the whole market as it was when the record begins.
func (r *Record) Load(ctx context.Context) (*state.Market, error) {
	loader := state.NewLoader(r.Grid, state.Whole)
	if err := r.source.state(ctx, loader.Add); err != nil {
		return nil, err
	}
	if r.After == 0 {
		return state.New(r.Grid, state.Whole), nil
	}
	whole, err := loader.Market()
	if err != nil {
		return nil, fmt.Errorf("round %d: %w", r.After+1, err)
	}
	return whole, r.checkBeginning(whole.Now())
}

// checkBeginning keeps a span that the record has lost from passing for one in which nothing happened.
func (r *Record) checkBeginning(after model.Time) error {
	if to := r.Span.To.Or(model.Never); to <= after {
		return fmt.Errorf("the record has nothing up to %v: it begins after round %d, at %v", to, r.After, after)
	}
	return nil
}

// Next gives the next round, or nil at the end of the record or of its span. The first rounds may
// come before the span, since a record can begin only where the market's state was saved.
func (r *Record) Next(ctx context.Context) (*history.Round, error) {
	if r.ended || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	round, err := r.source.next(ctx)
	switch to := r.Span.To.Or(model.Never); {
	case err != nil:
		r.ended = true
		return nil, err
	case round == nil:
		r.ended, r.ending = true, r.source.ending()
		return nil, nil //nolint:nilnil // the end
	case round.Open.Time > to:
		r.ended, r.ending = true, ending{kind: atSpanEnd, to: to, nextRound: round.Open.Time}
		return nil, nil //nolint:nilnil // the end
	}
	if saved := round.Open.Checkpoint; round.Open.Round == r.After+1 && saved != (ledger.Hash{}) && saved != r.StateHash {
		return nil, fmt.Errorf("round %d: the state before it is not the one that the ledger names", round.Open.Round)
	}
	return round, nil
}

// Whole reports whether Next has reached the end, with evidence that no round is missing there.
// An archive of version 1 has none: its writer may have stopped early without knowing.
func (r *Record) Whole() bool { return r.ending.kind != unproven }

// FromKafka opens a live market's record, as far as it goes now. It begins at the last checkpoint
// before the span or, if there is none, at the earliest that retention has left.
func FromKafka(ctx context.Context, m *pipeline.Market, span Span) (*Record, error) {
	checkpoints, err := m.Checkpoints(ctx)
	if err != nil {
		return nil, err
	}
	s := &kafkaSource{market: m, start: checkpoints[0]}
	for _, c := range checkpoints {
		if c.Time < span.From.Or(model.Always) {
			s.start = c
		}
	}
	var errEnd error
	s.reader, err = history.Audit(ctx, m, s.start.Position)
	_, s.end, errEnd = m.Log.Bounds(ctx, m.Topics.Rounds, 0)
	r := &Record{
		Market: m.Name, Grid: m.Layout.Grid, Span: span,
		After: s.start.Round, AfterHead: s.start.Head, StateHash: s.start.Hash, source: s,
	}
	return r, errors.Join(err, errEnd, r.checkBeginning(s.start.Time))
}

type kafkaSource struct {
	market *pipeline.Market
	start  pipeline.Checkpoint
	reader *history.Reader
	end    int64
}

func (s *kafkaSource) state(ctx context.Context, visit func(string, []byte) error) error {
	return s.market.ReadCheckpoint(ctx, s.start, visit)
}

func (s *kafkaSource) next(ctx context.Context) (*history.Round, error) {
	if s.reader.Position().Offset >= s.end {
		return nil, nil //nolint:nilnil // the end
	}
	round, err := s.reader.Next(ctx, 0)
	if round == nil && err == nil {
		if err := s.ending().check(); err != nil {
			return nil, fmt.Errorf("round %d: %w", s.reader.Position().Round+1, err)
		}
	}
	return round, err
}

func (s *kafkaSource) ending() ending {
	return ending{kind: atLedgerEnd, ledgerEnd: s.end, readTo: s.reader.Offset()}
}
