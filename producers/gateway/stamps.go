package gateway

import (
	"context"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

const (
	// untimed stands in for a missing time while a request is read. It is the first millisecond of 1900, which no live event has.
	untimed schemas.Time = -2_208_988_800_000

	// maxStepsMs bounds how far past its arrival a request's events are stamped, and so how long its reply waits.
	maxStepsMs = 11_000
	// maxCrossStepsMs is the part of that which may go on keeping the order of events about different subjects.
	maxCrossStepsMs = 1000
)

// stamper gives times to the events of one request that have none, so that they take effect in the order
// written. A market orders events by time and then by type, so an event gets the request's time of arrival,
// or a millisecond more than an earlier event that it must follow. Most requests need no such step.
type stamper struct {
	now, latest schemas.Time
	subjects    map[subject]schemas.Time           // the last stamp given to each
	types       map[schemas.EventType]schemas.Time // the greatest
}

type subject struct {
	isWorker bool
	id       string
}

// follows has the types of event whose effect can depend on an earlier one about another subject: a task
// takes new terms once its worker has left, and a completion and a worker event each say where a worker is.
var follows = map[schemas.EventType]struct {
	earlier schemas.EventType
	stepMs  schemas.Time // 0 if the order of the types does the rest
}{
	schemas.TaskEvent:     {schemas.WorkerLeft, 1},
	schemas.WorkerLeft:    {schemas.TaskEvent, 0},
	schemas.TaskCompleted: {schemas.WorkerEvent, 1},
	schemas.WorkerEvent:   {schemas.TaskCompleted, 0},
}

func newStamper(now schemas.Time) *stamper {
	return &stamper{now: now, latest: now, subjects: map[subject]schemas.Time{}, types: map[schemas.EventType]schemas.Time{}}
}

// stamp gives the request's next event a time, if it has none.
func (s *stamper) stamp(e *schemas.Event) error {
	if e.Time != untimed {
		return nil
	}
	about := subject{e.Type == schemas.WorkerEvent || e.Type == schemas.WorkerLeft, e.ID}
	e.Time = max(s.now, s.subjects[about]+1)
	if rule, ok := follows[e.Type]; ok {
		e.Time = max(e.Time, min(s.types[rule.earlier]+rule.stepMs, s.now+maxCrossStepsMs))
	}
	if e.Time >= s.now+maxStepsMs {
		return &schemas.FieldError{Field: "time", Cause: fmt.Sprintf(
			"missing, and a request may have only %d events without one about the same id", maxStepsMs-maxCrossStepsMs)}
	}
	s.subjects[about], s.types[e.Type], s.latest = e.Time, max(s.types[e.Type], e.Time), max(s.latest, e.Time)
	return nil
}

// outwait returns once the clock has passed every stamp given, so that a request sent after the reply is stamped later.
func (s *stamper) outwait(ctx context.Context) {
	// The bound is for a clock that has been set back.
	wait := min(time.Until(time.UnixMilli(int64(s.latest)+1)), maxStepsMs*time.Millisecond)
	if len(s.subjects) == 0 || wait <= 0 {
		return
	}
	select {
	case <-ctx.Done():
	case <-time.After(wait):
	}
}
