// Package model is what algorithms work on: workers, tasks, the round that
// shows them, and the proposal that answers it.
//
// Times and money are integers. Products of floats are wrapped in float64(...)
// so that no compiler fuses them with an addition, which would change results
// from one processor to another.
//
// An algorithm must not modify a Worker or a Task, nor keep one past its round.
// Reading them from several goroutines is safe.
package model

import "github.com/muster-dispatch/muster/schemas"

// Time is an instant or a length of time, in milliseconds.
type Time = schemas.Time

// Money is an amount in millionths.
type Money = schemas.Money

// Never and Always stand for bounds that are absent. They are far enough from
// the ends of int64 that times can be added to them.
const (
	Never  Time = 1 << 60
	Always Time = -Never
)

// LastTime is the last millisecond of the year 9999, where RFC 3339 ends. No decision names a later time.
const LastTime Time = 253_402_300_799_999

// Travel is rounded to the millisecond, and a worker on the way is placed by
// interpolation, so a plan judged again later can be out by a hair. The rules
// allow that much and no more.
const (
	SlackMs Time    = 10
	SlackKm float64 = 1e-9
)
