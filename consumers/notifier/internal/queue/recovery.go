package queue

import (
	"container/heap"
	"math/rand/v2"
	"time"
)

// After a long outage every letter is in a long wait, so nothing would notice
// that the endpoint is back. Probes notice it, and all waits are then cut short.
//
// A letter that fails while the endpoint takes others is at fault itself. It
// gets FewTries early tries between two calls of Wake, and no more.

// wait is what a letter was doing before it was picked as a probe.
type wait struct {
	state state // due or resting
	dueAt time.Time
}

// Probe tries a few waiting letters now. Call it once in each ProbeEvery. A
// probe that fails costs its letter no try, and writes nothing to the journal.
func (q *Queue) Probe(now time.Time) {
	if now.Before(q.pausedUntil) {
		return
	}
	// The choice is random, so that letters which always fail cannot hide a recovery.
	waiting := q.waiting(now)
	rand.Shuffle(len(waiting), func(i, j int) { waiting[i], waiting[j] = waiting[j], waiting[i] })
	for _, it := range waiting[:min(len(waiting), q.policy.Probes)] {
		if now.Sub(q.deliveredAt) < q.policy.ProbeEvery {
			it.earlyTries++
		}
		it.probedFrom = &wait{it.state, it.dueAt}
		q.makeDue(it)
	}
	heap.Init(&q.due)
}

func (q *Queue) resumeWait(it *item) {
	if it.state = it.probedFrom.state; it.state == due {
		q.schedule(it, it.probedFrom.dueAt)
	}
	it.probedFrom = nil
}

// noteDelivery cuts every wait short if the delivery shows that the endpoint is back.
func (q *Queue) noteDelivery(delivered *item, now time.Time) {
	wasDown := !q.failingSince.IsZero() && now.Sub(q.failingSince) >= q.policy.ProbeEvery
	q.failingSince, q.deliveredAt = time.Time{}, now
	if !wasDown && delivered.probedFrom == nil {
		return
	}
	for _, it := range q.waiting(now) {
		it.earlyTries++
		q.makeDue(it)
	}
	heap.Init(&q.due)
}

// waiting gives the letters that have failed and may be tried ahead of their time.
func (q *Queue) waiting(now time.Time) []*item {
	var waiting []*item
	for _, it := range q.items {
		if (it.state == resting || it.state == due && it.dueAt.After(now)) && it.earlyTries < q.policy.FewTries {
			waiting = append(waiting, it)
		}
	}
	return waiting
}

// makeDue ends a letter's wait. The caller must put the heap in order afterwards.
func (q *Queue) makeDue(it *item) {
	if it.state == resting {
		q.due = append(q.due, it)
	}
	it.state, it.dueAt = due, time.Time{}
}
