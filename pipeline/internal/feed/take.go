package feed

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/state"
)

// Queued counts the events that have been read and not taken.
func (f *Feed) Queued() int {
	n := 0
	for p := range f.lanes {
		n += len(f.lanes[p].queue())
	}
	return n
}

// Advanced reports whether arrivals has been read beyond the last cut, even if nothing there was usable.
func (f *Feed) Advanced() bool {
	return slices.ContainsFunc(f.lanes, func(l lane) bool { return l.covered > l.taken })
}

// Ready gives the cut that takes all that is queued or, if that is more than about most events, the same share of each partition.
func (f *Feed) Ready(most int) ledger.Cut {
	cut, queued := make(ledger.Cut, len(f.lanes)), f.Queued()
	for p := range f.lanes {
		l := &f.lanes[p]
		cut[p] = l.covered
		if n := 1 + len(l.queue())*most/max(1, queued); n < len(l.queue()) {
			cut[p] = l.queue()[n].offset
		}
	}
	return cut
}

// Until is for arrivals that are complete up to end, with each partition in time order. It gives
// the cut that takes the events up to a time, and the time of the first event left, or model.Never.
func (f *Feed) Until(ctx context.Context, at model.Time, end ledger.Cut) (cut ledger.Cut, next model.Time, err error) {
	cut, next = slices.Clone(end), model.Never
	for p := range end {
		for l := f.lane(p); l.covered < end[p] && (len(l.queue()) == 0 || l.queue()[len(l.queue())-1].time <= at); l = f.lane(p) {
			if err := f.extend(ctx, p); err != nil {
				return nil, 0, err
			}
		}
		queue := f.lane(p).queue()
		if i := sort.Search(len(queue), func(i int) bool { return queue[i].time > at }); i < len(queue) {
			cut[p], next = queue[i].offset, min(next, queue[i].time)
		}
	}
	return cut, next, nil
}

// Take gives the events between the last cut and this one, leaving out any in
// the gaps. It reuses the memory of events. A shard, which needs no hashes, passes whole as false.
func (f *Feed) Take(ctx context.Context, cut ledger.Cut, gaps []ledger.Gap, whole bool, events *Events) error {
	events.Release()
	var hasher *ledger.EventHasher
	if whole {
		hasher = new(ledger.EventHasher)
		defer func() { events.Hash = hasher.Sum() }()
	}
	for p, to := range cut {
		for f.lane(p).covered < to {
			if err := f.extend(ctx, p); err != nil {
				return err
			}
		}
		l := f.lane(p)
		queue := l.queue()
		n := sort.Search(len(queue), func(i int) bool { return queue[i].offset >= to })
		expected := state.SourceOf(p, l.taken)
		for _, e := range queue[:n] {
			source := state.SourceOf(p, e.offset)
			for len(gaps) > 0 && gaps[0].To <= source {
				gaps = gaps[1:]
			}
			if len(gaps) > 0 && gaps[0].From <= source {
				continue
			}
			if err := events.add(source, e.event, f.Eager, hasher); err != nil {
				return fmt.Errorf("the event at offset %d of partition %d: %w", e.offset, p, err)
			}
			events.noteGap(expected, source)
			expected = source + 1
		}
		events.noteGap(expected, state.SourceOf(p, to))
		l.taken = to
		l.drop(n)
	}
	return nil
}

// TakeLogged takes the whole market's events for a logged round, and checks that they are the ones that it consumed.
func (f *Feed) TakeLogged(ctx context.Context, o *ledger.Open, events *Events) error {
	err := f.Take(ctx, o.Cut, o.Gaps, true, events)
	if err == nil && events.Hash != o.Events {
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
