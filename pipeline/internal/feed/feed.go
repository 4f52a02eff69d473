// Package feed brings the events of arrivals to a stage: each once, in order, and up to an exact cut.
//
// It reads the router's batches on cells. A batch says which offsets it speaks for,
// so a repeat is known and so is a gap, and a gap is filled from arrivals itself.
// A stage therefore needs no position in cells, and losing that topic loses nothing.
package feed

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
)

const (
	// Direct stands in for a partition of cells, and reads arrivals alone.
	Direct = -1

	// patience is how long a stage that needs an event waits for the router before it fetches the event itself.
	patience = 500 * time.Millisecond
	// maxQueued bounds the events read ahead from one partition of arrivals. Batches beyond it are left for a direct read.
	maxQueued = 250_000
	// maxSilences is how many seconds a partition may seem shorter than it was, as it can while its leader changes.
	maxSilences = 30
)

// Use is what a feed's events are for.
type Use int

// Each use gets no more than it needs.
const (
	ForShard  Use = iota // a matcher: no hashes
	ForWhole             // the reconciler
	ForReader            // whoever looks at the events: all are decoded in full
)

// Feed is one stage's supply of events. It is not safe for concurrent use.
type Feed struct {
	market *pipeline.Market
	use    Use
	cells  int   // the partition
	offset int64 // in it
	lanes  []lane
	gate   Gate
}

// New starts a feed at a cut, reading a partition of cells.
func New(ctx context.Context, m *pipeline.Market, use Use, cells int, from ledger.Position) (*Feed, error) {
	f := &Feed{market: m, use: use, cells: cells}
	for p, offset := range from.Cut {
		*f.lane(p) = lane{taken: offset, covered: offset}
	}
	if from.Round == 0 && cells != Direct {
		return f, nil
	}
	return f, f.skipToEnd(ctx)
}

func (f *Feed) lane(p int) *lane {
	for len(f.lanes) <= p {
		f.lanes = append(f.lanes, lane{})
	}
	return &f.lanes[p]
}

// skipToEnd goes to the end of cells. Whatever was routed before that is in arrivals before its end, looked up afterwards.
func (f *Feed) skipToEnd(ctx context.Context) (err error) {
	m := f.market
	if f.cells != Direct {
		if _, f.offset, err = m.Log.Bounds(ctx, m.Topics.Cells, f.cells); err != nil {
			return err
		}
	}
	_, end, err := pipeline.Extent(ctx, m.Log, m.Topics.Arrivals)
	for p, offset := range end {
		f.lane(p).missed = offset
	}
	return err
}

// Poll reads more events, waiting up to wait if there are none, and reports whether it got any further.
func (f *Feed) Poll(ctx context.Context, wait time.Duration) (progress bool, err error) {
	for p := range f.lanes {
		if l := &f.lanes[p]; l.covered < l.missed && l.queue.len() < maxQueued {
			if err := f.readArrivals(ctx, p); err != nil {
				return false, err
			}
			progress = true
		}
	}
	if progress {
		return true, nil
	}
	return f.readCells(ctx, wait)
}

// extend covers more of a lane that is known to have more.
func (f *Feed) extend(ctx context.Context, p int) error {
	if l := f.lane(p); f.cells != Direct && l.covered >= l.missed {
		if progress, err := f.readCells(ctx, patience); progress || err != nil {
			return err
		}
	}
	return f.readArrivals(ctx, p)
}

func (f *Feed) readCells(ctx context.Context, wait time.Duration) (bool, error) {
	topic := f.market.Topics.Cells
	records, next, err := f.market.Log.Fetch(ctx, topic, f.cells, f.offset, wait)
	if errors.Is(err, stream.ErrTrimmed) {
		return true, f.skipToEnd(ctx)
	}
	if err != nil {
		return false, err
	}
	for _, record := range records {
		if err := f.add(record.Value); err != nil {
			return false, fmt.Errorf("%s, offset %d: %w", topic, record.Offset, err)
		}
	}
	progress := next > f.offset
	f.offset = next
	return progress, nil
}

func (f *Feed) add(batch []byte) error {
	r := &wire.Reader{Buf: batch}
	s := readSpan(r)
	if r.Err != nil {
		return r.Err
	}
	l := f.lane(s.partition)
	if s.from > l.covered || l.queue.len() >= maxQueued && s.to > l.covered {
		l.missed = max(l.missed, s.to)
		return nil
	}
	for len(r.Buf) > 0 {
		if e := readEntry(r, s); e.offset >= l.covered {
			l.queue.push(e)
		}
	}
	l.covered = max(l.covered, s.to)
	return r.Err
}

// readArrivals does the router's work for one fetch, and queues every event in full.
func (f *Feed) readArrivals(ctx context.Context, p int) error {
	m, from := f.market, f.lanes[p].covered
	records, next, err := m.Log.Fetch(ctx, m.Topics.Arrivals, p, from, time.Second)
	if err == nil && next == from {
		err = f.checkEnd(ctx, p)
	}
	if err != nil {
		return fmt.Errorf("%s, partition %d, offset %d: %w", m.Topics.Arrivals, p, from, err)
	}
	var batch Batch
	batch.Reset(from)
	for i := range records {
		e, avro, unusable, err := f.gate.Admit(ctx, m, &records[i])
		if err != nil {
			return err
		}
		if unusable == nil {
			batch.Add(records[i].Offset, e, avro, telemetry.TraceparentOf(&records[i]))
		}
	}
	l, r := &f.lanes[p], &wire.Reader{Buf: batch.body.Buf}
	for len(r.Buf) > 0 {
		l.queue.push(readEntry(r, span{p, from, next}))
	}
	l.covered = next
	return nil
}

// checkEnd is called when a partition gave nothing though it should have more.
func (f *Feed) checkEnd(ctx context.Context, p int) error {
	l := &f.lanes[p]
	if l.silences++; l.silences < maxSilences {
		return nil
	}
	_, end, err := f.market.Log.Bounds(ctx, f.market.Topics.Arrivals, p)
	if l.silences = 0; err == nil && end <= l.covered {
		err = errors.New("the partition ends here, and it once went further: Kafka has lost records")
	}
	return err
}
