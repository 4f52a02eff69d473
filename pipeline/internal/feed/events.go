package feed

import (
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Events is the events of one round.
type Events struct {
	Arrivals []state.Arrival // in order of source
	Reports  []state.Report  // the worker events, unless the feed is eager
	Traces   []Trace
	Gaps     []ledger.Gap
	Hash     ledger.Hash // unless it was a shard's take
}

// Trace is the trace context that came with an event.
type Trace struct {
	Event       schemas.Event // of a worker's, only the type
	Traceparent string
}

// Len counts the events.
func (e *Events) Len() int { return len(e.Arrivals) + len(e.Reports) }

// Release lets go of the events, and keeps the room for the next round's.
func (e *Events) Release() {
	clear(e.Arrivals)
	clear(e.Reports)
	*e = Events{Arrivals: e.Arrivals[:0], Reports: e.Reports[:0]}
}

// add takes an event of a batch. A shard, which needs no hashes, passes no hasher.
func (e *Events) add(source state.Source, encoded []byte, eager bool, hasher *ledger.EventHasher) (err error) {
	r := wire.Reader{Buf: encoded}
	bare, avro := codec.SplitEvent(&r)
	if avro == nil {
		if bare.Type == schemas.WorkerEvent && !eager {
			e.Reports = append(e.Reports, state.ReportElsewhere(bare.ID, bare.Time, source))
		} else {
			e.Arrivals = append(e.Arrivals, state.Arrival{Event: bare.Event(), Source: source})
		}
		return r.Close()
	}
	a := state.Arrival{Event: schemas.Event{Type: schemas.WorkerEvent}, Source: source}
	if hasher != nil {
		hasher.Add(source, avro)
		a.Digest = state.Digest(avro)
	}
	if report, ok := state.ReportOf(avro, source, a.Digest); ok && !eager {
		e.Reports = append(e.Reports, report)
	} else {
		if a.Event, err = schemas.DecodeEvent(avro); err != nil {
			return err
		}
		e.Arrivals = append(e.Arrivals, a)
	}
	if traceparent := r.Bytes(); len(traceparent) > 0 && hasher != nil {
		e.Traces = append(e.Traces, Trace{a.Event, string(traceparent)})
	}
	return r.Close()
}

func (e *Events) noteGap(from, to state.Source) {
	if from < to {
		e.Gaps = append(e.Gaps, ledger.Gap{From: from, To: to})
	}
}
