package feed

import (
	"context"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

const (
	// maxReadAhead bounds the events that are decoded before their round.
	maxReadAhead = 1 << 16
	takenAtOnce  = 1 << 10
)

// Events is the events of one round.
type Events struct {
	Arrivals []state.Arrival // in order of source
	Reports  []state.Report  // the worker events, unless they are for a reader
	Traces   []Trace
	Gaps     []ledger.Gap

	encoded []encodedEvent // unless they are for a shard
}

// Trace is the trace context that came with an event.
type Trace struct {
	Event       schemas.Event // of a worker's, only the type
	Traceparent string
	source      state.Source
}

type encodedEvent struct {
	source state.Source
	event  []byte
}

// Hash computes ledger.Open.Events. It may run beside whoever reads the events.
func (e *Events) Hash() ledger.Hash {
	var hasher ledger.EventHasher
	for _, each := range e.encoded {
		_, avro := codec.SplitEvent(&wire.Reader{Buf: each.event})
		hasher.Add(each.source, avro)
	}
	return hasher.Sum()
}

// Len counts the events.
func (e *Events) Len() int { return len(e.Arrivals) + len(e.Reports) }

// Release lets go of the events, and keeps the room for the next round's.
func (e *Events) Release() {
	clear(e.Arrivals)
	clear(e.Reports)
	clear(e.encoded)
	*e = Events{Arrivals: e.Arrivals[:0], Reports: e.Reports[:0], encoded: e.encoded[:0]}
}

// ReadAhead fetches and decodes about as many events as the last round took, if they have come.
// A stage calls it when it would otherwise wait for another.
func (f *Feed) ReadAhead(ctx context.Context) error {
	most := maxReadAhead / max(1, len(f.lanes))
	short := func(l lane) bool { return l.queue.len() < min(l.lastTake, most) }
	// Reading arrivals itself can wait for a schema registry, so that is left to the round that needs it.
	missed := func(l lane) bool { return l.covered < l.missed }
	for {
		for p := range f.lanes {
			l := &f.lanes[p]
			if err := l.decode(p, min(l.lastTake, most), f.use); err != nil {
				return err
			}
		}
		if f.Queued() >= maxQueued || !slices.ContainsFunc(f.lanes, short) || slices.ContainsFunc(f.lanes, missed) {
			return nil
		}
		if progress, err := f.readCells(ctx, 0); !progress || err != nil {
			return err
		}
	}
}

// Take gives the events between the last cut and this one, leaving out any in the gaps. It reuses the memory of events.
func (f *Feed) Take(ctx context.Context, cut ledger.Cut, gaps []ledger.Gap, events *Events) error {
	events.Release()
	for p, to := range cut {
		for f.lane(p).covered < to {
			if err := f.extend(ctx, p); err != nil {
				return err
			}
		}
		if err := f.takeLane(p, to, gaps, events); err != nil {
			return err
		}
	}
	return nil
}

func (f *Feed) takeLane(p int, to int64, gaps []ledger.Gap, events *Events) error {
	l := f.lane(p)
	total := l.queue.search(func(e *entry) bool { return e.offset >= to })
	expected := state.SourceOf(p, l.taken)
	// A few are decoded at a time, so that the lane never holds a second copy of a large round.
	for left := total; left > 0; left -= takenAtOnce {
		n := min(left, takenAtOnce)
		if err := l.decode(p, n, f.use); err != nil {
			return err
		}
		var source state.Source
		for _, e := range l.queue.items()[:n] {
			source = state.SourceOf(p, e.offset)
			for len(gaps) > 0 && gaps[0].To <= source {
				gaps = gaps[1:]
			}
			if len(gaps) > 0 && gaps[0].From <= source {
				l.handOver(source, events)
				l.handOver(source+1, nil)
				continue
			}
			if f.use != ForShard {
				events.encoded = append(events.encoded, encodedEvent{source, e.event})
			}
			events.noteGap(expected, source)
			expected = source + 1
		}
		l.handOver(source+1, events)
		l.queue.drop(n)
	}
	events.noteGap(expected, state.SourceOf(p, to))
	l.taken, l.lastTake = to, total
	return nil
}

func (e *Events) noteGap(from, to state.Source) {
	if from < to {
		e.Gaps = append(e.Gaps, ledger.Gap{From: from, To: to})
	}
}

// TakeLogged takes the whole market's events for a logged round, and checks that they are the ones that it consumed.
func (f *Feed) TakeLogged(ctx context.Context, o *ledger.Open, events *Events) error {
	err := f.Take(ctx, o.Cut, o.Gaps, events)
	if err == nil && events.Hash() != o.Events {
		err = fmt.Errorf("the events on %s are not those that it consumed (it had %d, and there are %d)%s",
			f.market.Topics.Arrivals, o.Counts.Events, events.Len(), f.RegistryHint())
	}
	if err != nil {
		return fmt.Errorf("round %d: %w", o.Round, err)
	}
	return nil
}

// RegistryHint names a likely cause of missing events, if it applies.
func (f *Feed) RegistryHint() string {
	if f.market.Decoder.Registry != nil {
		return ""
	}
	return "; if producers use a schema registry, name it with --schema-registry"
}
