package dashboard

import (
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/ledger"
)

// backlog notices events that rounds are not taking. It knows only what it has been
// shown, so its waits count from the first look at them.
type backlog map[int]waiting // by partition of arrivals

// waiting is the first event of a partition that no round has taken.
type waiting struct {
	offset int64
	seenAt model.Time
}

// look compares what has arrived with what rounds have taken. It gives the number of
// events between them, and since when one has been first in line; model.Never if none is.
func (b backlog) look(arrived, taken ledger.Cut, now model.Time) (events int64, since model.Time) {
	since = model.Never
	for partition, end := range arrived {
		next := taken.At(partition)
		if end <= next {
			delete(b, partition)
			continue
		}
		if first, known := b[partition]; !known || first.offset != next {
			b[partition] = waiting{next, now}
		}
		events, since = events+end-next, min(since, b[partition].seenAt)
	}
	return events, since
}

// overdueMs gives for how long a round has been due and not held. An idle market holds no
// rounds, so silence alone is no sign of trouble: the market must have had a reason for one.
func overdueMs(now, byTimers, waitingSince model.Time, roundMs int64) int64 {
	due := byTimers
	if waitingSince != model.Never {
		due = min(due, waitingSince+model.Time(roundMs))
	}
	if due >= now {
		return 0
	}
	return int64(now - due)
}
