package feed

import (
	"context"
	"slices"
	"sort"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/ledger"
)

// Queued counts the events that have been read and not taken.
func (f *Feed) Queued() int {
	n := 0
	for p := range f.lanes {
		n += f.lanes[p].queue.len()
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
		if n := 1 + l.queue.len()*most/max(1, queued); n < l.queue.len() {
			cut[p] = l.queue.items()[n].offset
		}
	}
	return cut
}

// Until is for arrivals that are complete up to end, with each partition in time order. It gives
// the cut that takes the events up to a time, and the time of the first event left, or model.Never.
func (f *Feed) Until(ctx context.Context, at model.Time, end ledger.Cut) (cut ledger.Cut, next model.Time, err error) {
	cut, next = slices.Clone(end), model.Never
	for p := range end {
		for l := f.lane(p); l.covered < end[p] && (l.queue.len() == 0 || l.queue.items()[l.queue.len()-1].time <= at); l = f.lane(p) {
			if err := f.extend(ctx, p); err != nil {
				return nil, 0, err
			}
		}
		queue := f.lane(p).queue.items()
		if i := sort.Search(len(queue), func(i int) bool { return queue[i].time > at }); i < len(queue) {
			cut[p], next = queue[i].offset, min(next, queue[i].time)
		}
	}
	return cut, next, nil
}
