package feed

import (
	"fmt"
	"slices"
	"sort"

	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// lane is one partition of arrivals.
type lane struct {
	taken   int64 // events before this offset have been given out
	covered int64 // those before this are given out or in the queue
	missed  int64 // those before this will not come by way of cells
	queue   fifo[entry]

	// The first of the queue's events, decoded.
	arrivals fifo[state.Arrival]
	reports  fifo[state.Report]
	traces   fifo[Trace]

	lastTake int // how many events the last round took
	silences int
}

// decode makes the first n events of the queue ready to be taken.
func (l *lane) decode(partition, n int, use Use) error {
	queue := l.queue.items()
	for i := l.arrivals.len() + l.reports.len(); i < min(n, len(queue)); i++ {
		if err := l.decodeOne(state.SourceOf(partition, queue[i].offset), queue[i].event, use); err != nil {
			return fmt.Errorf("the event at offset %d of partition %d: %w", queue[i].offset, partition, err)
		}
	}
	return nil
}

func (l *lane) decodeOne(source state.Source, encoded []byte, use Use) (err error) {
	r := wire.Reader{Buf: encoded}
	stripped, avro := codec.SplitEvent(&r)
	if avro == nil {
		if stripped.Type == schemas.WorkerEvent && use != ForReader {
			l.reports.push(state.ReportElsewhere(stripped.ID, stripped.Time, source))
		} else {
			l.arrivals.push(state.Arrival{Event: stripped.Event(), Source: source})
		}
		return r.Close()
	}
	a := state.Arrival{Event: schemas.Event{Type: schemas.WorkerEvent}, Source: source}
	if use != ForShard {
		a.Digest = state.Digest(avro)
	}
	if report, ok := state.ReportOf(avro, source, a.Digest); ok && use != ForReader {
		l.reports.push(report)
	} else if a.Event, err = schemas.DecodeEvent(avro); err == nil {
		l.arrivals.push(a)
	} else {
		return err
	}
	if traceparent := r.Bytes(); len(traceparent) > 0 && use == ForWhole {
		l.traces.push(Trace{a.Event, string(traceparent), source})
	}
	return r.Close()
}

// handOver moves the decoded events before a source to events, or lets them go if that is nil.
func (l *lane) handOver(before state.Source, events *Events) {
	if events == nil {
		events = new(Events)
	}
	events.Arrivals = l.arrivals.moveTo(events.Arrivals, func(a *state.Arrival) bool { return a.Source >= before })
	events.Reports = l.reports.moveTo(events.Reports, func(r *state.Report) bool { return r.Source() >= before })
	events.Traces = l.traces.moveTo(events.Traces, func(t *Trace) bool { return t.source >= before })
}

// fifo is a queue that keeps its storage.
type fifo[T any] struct {
	all  []T
	head int
}

func (q *fifo[T]) items() []T { return q.all[q.head:] }
func (q *fifo[T]) len() int   { return len(q.all) - q.head }

func (q *fifo[T]) push(item T) {
	if len(q.all) == cap(q.all) {
		q.all, q.head = append(make([]T, 0, 2*q.len()+16), q.items()...), 0
	}
	q.all = append(q.all, item)
}

// search counts the items before the first that is beyond.
func (q *fifo[T]) search(beyond func(*T) bool) int {
	items := q.items()
	return sort.Search(len(items), func(i int) bool { return beyond(&items[i]) })
}

// drop takes off n items, and moves the rest down when that costs no more than those before them did.
func (q *fifo[T]) drop(n int) {
	clear(q.items()[:n])
	if q.head += n; q.head >= q.len() {
		q.all, q.head = slices.Delete(q.all, 0, q.head), 0
	}
}

func (q *fifo[T]) moveTo(list []T, beyond func(*T) bool) []T {
	n := q.search(beyond)
	list = append(list, q.items()[:n]...)
	q.drop(n)
	return list
}
