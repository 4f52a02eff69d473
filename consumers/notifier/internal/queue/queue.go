// Package queue decides which letter an endpoint gets next, when to try again
// and when to park. It does no I/O and takes the time as an argument; a Queue
// belongs to one goroutine.
//
// A letter waits for the letter before it under each of its keys. Parking a
// letter means only that the journal has a copy, so that the offset may move
// past it: it keeps its place in the order, and what follows it is parked too.
package queue

import (
	"container/heap"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
)

// Policy holds a queue's limits.
type Policy struct {
	InFlight  int // attempts under way
	Window    int // letters from the oldest that is neither delivered nor parked to the newest
	Held      int // letters not delivered, parked ones included
	HeldBytes int

	Tries                int // before a letter is parked
	FewTries             int // for one that was refused, or is parked already
	FirstDelay, MaxDelay time.Duration

	Probes     int           // letters that one call of Probe tries
	ProbeEvery time.Duration // also how long an endpoint must fail to count as down
}

// Failure is how an attempt went wrong.
type Failure struct {
	Reason     string
	Refused    bool          // trying again is unlikely to help
	RetryAfter time.Duration // the endpoint wants nothing for this long
}

type state uint8

const (
	behind   state = iota // waits for other letters
	due                   // in the heap
	flying                // an attempt is under way
	resting               // out of tries until woken
	finished              // delivered or discarded
)

type item struct {
	parking.Letter
	keys      []string
	state     state
	parked    bool
	discarded bool
	waitsFor  int
	followers []*item
	dueAt     time.Time
	failures  int // since it was last started
	tries     int // allowed since then

	probedFrom *wait // while it is sent as a probe, the wait to go back to
	earlyTries int   // made ahead of their time while the endpoint was up, since the last Wake
}

// Queue holds one endpoint's undelivered letters.
type Queue struct {
	policy      Policy
	items       map[string]*item // unfinished, by id
	last        map[string]*item // unfinished, by key
	window      []*item          // in the order of assignments
	due         dueHeap
	pausedUntil time.Time
	journal     []parking.Entry

	failingSince time.Time // the first failure since the last delivery, or zero
	deliveredAt  time.Time

	flying, live, bytes int // live counts the items that are not parked
}

// New makes an empty queue.
func New(p Policy) *Queue {
	return &Queue{policy: p, items: map[string]*item{}, last: map[string]*item{}}
}

// Add takes the next letter of assignments, or one that the journal has as parked.
func (q *Queue) Add(letter parking.Letter, keys []string, parked bool) {
	if q.items[letter.ID] != nil {
		return
	}
	it := &item{Letter: letter, keys: keys, parked: parked}
	q.items[it.ID] = it
	q.bytes += len(it.Avro)
	if !parked {
		q.live++
		q.window = append(q.window, it)
	}
	for _, key := range keys {
		if before := q.last[key]; before != nil && before != it {
			before.followers = append(before.followers, it)
			it.waitsFor++
			if before.parked {
				q.parkBehind(it, before)
			}
		}
		q.last[key] = it
	}
	if it.waitsFor == 0 {
		q.start(it)
	}
	q.slide()
}

// HasRoom reports whether more letters may be added.
func (q *Queue) HasRoom() bool {
	return len(q.window) < q.policy.Window && len(q.items) < q.policy.Held && q.bytes < q.policy.HeldBytes
}

// Next gives a letter to attempt now. Report the result to Done.
func (q *Queue) Next(now time.Time) (parking.Letter, bool) {
	for {
		if at, ok := q.NextAt(); !ok || at.After(now) {
			return parking.Letter{}, false
		}
		it := heap.Pop(&q.due).(*item)
		if it.discarded {
			q.finish(it)
			continue
		}
		it.state = flying
		q.flying++
		return it.Letter, true
	}
}

// NextAt tells when Next will have a letter, if nothing else happens first.
func (q *Queue) NextAt() (time.Time, bool) {
	if len(q.due) == 0 || q.flying >= q.policy.InFlight {
		return time.Time{}, false
	}
	if at := q.due[0].dueAt; at.After(q.pausedUntil) {
		return at, true
	}
	return q.pausedUntil, true
}

// Done takes the result of an attempt: nil if the letter was delivered.
func (q *Queue) Done(id string, failure *Failure, now time.Time) {
	it := q.items[id]
	q.flying--
	switch {
	case it.discarded:
		q.finish(it)
	case failure != nil:
		q.fail(it, failure, now)
	default:
		if it.parked {
			q.journal = append(q.journal, parking.Entry{Kind: parking.Delivered, Letter: parking.Letter{ID: id}})
		}
		q.finish(it)
		q.noteDelivery(it, now)
	}
	q.slide()
}

func (q *Queue) fail(it *item, failure *Failure, now time.Time) {
	if until := now.Add(failure.RetryAfter); until.After(q.pausedUntil) {
		q.pausedUntil = until
	}
	if q.failingSince.IsZero() {
		q.failingSince = now
	}
	if it.probedFrom != nil {
		q.resumeWait(it)
		return
	}
	it.failures++
	if it.failures >= it.tries || failure.Refused && it.failures >= q.policy.FewTries {
		it.state = resting
		q.park(it, failure.Reason)
		return
	}
	// Half of each delay is random, so that letters which failed together do not return together.
	delay := min(q.policy.FirstDelay<<(it.failures-1), q.policy.MaxDelay)
	q.schedule(it, now.Add(delay/2+rand.N(delay/2+1)))
}

// slide moves the window past what is delivered or parked. One failing letter
// may not hold the window shut while the endpoint takes the others: it is
// parked early, and keeps its remaining tries.
func (q *Queue) slide() {
	for len(q.window) > 0 {
		it := q.window[0]
		if it.state != finished && !it.parked {
			if it.failures == 0 || len(q.window) < q.policy.Window || q.live > q.policy.Window/2 {
				return
			}
			q.park(it, "failed while later decisions were delivered")
		}
		q.window[0] = nil
		q.window = q.window[1:]
	}
}

func (q *Queue) park(it *item, reason string) {
	q.journal = append(q.journal, parking.Entry{Kind: parking.Parked, Letter: it.Letter, Reason: reason})
	if it.parked {
		return
	}
	it.parked = true
	q.live--
	for _, follower := range it.followers {
		q.parkBehind(follower, it)
	}
}

func (q *Queue) parkBehind(it, before *item) {
	if !it.parked {
		q.park(it, "follows "+before.ID)
	}
}

func (q *Queue) start(it *item) {
	it.failures, it.tries = 0, q.policy.Tries
	if it.parked {
		it.tries = q.policy.FewTries
	}
	q.schedule(it, time.Time{})
}

func (q *Queue) schedule(it *item, at time.Time) {
	it.state, it.dueAt = due, at
	heap.Push(&q.due, it)
}

func (q *Queue) finish(it *item) {
	delete(q.items, it.ID)
	q.bytes -= len(it.Avro)
	if !it.parked {
		q.live--
	}
	for _, key := range it.keys {
		if q.last[key] == it {
			delete(q.last, key)
		}
	}
	for _, follower := range it.followers {
		if follower.waitsFor--; follower.waitsFor == 0 {
			q.start(follower)
		}
	}
	it.state, it.Avro, it.followers = finished, nil, nil
}

// Wake gives each letter that ran out of tries some more.
func (q *Queue) Wake(tries int) {
	for _, it := range q.items {
		it.earlyTries = 0
		switch {
		case it.state == resting:
			q.start(it)
			it.tries = tries
		case it.probedFrom != nil && it.probedFrom.state == resting:
			it.probedFrom, it.failures, it.tries = nil, 0, tries // the probe becomes the first of them
		}
	}
}

// Discard gives up a parked letter. Its followers still wait for what it waited for.
func (q *Queue) Discard(id string) {
	it := q.items[id]
	if it == nil || !it.parked || it.discarded {
		return
	}
	it.discarded = true
	// Said again, since a failure may have parked it anew just after the operator's entry.
	q.journal = append(q.journal, parking.Entry{Kind: parking.Discarded, Letter: parking.Letter{ID: id}})
	if it.state == resting {
		q.finish(it)
	}
}

// Journal gives the entries that are due to be written, and forgets them. They
// must be stored before the offset moves to Oldest.
func (q *Queue) Journal() []parking.Entry {
	entries := q.journal
	q.journal = nil
	return entries
}

// Oldest gives the first letter that is neither delivered nor parked.
func (q *Queue) Oldest() (parking.Letter, bool) {
	if len(q.window) == 0 {
		return parking.Letter{}, false
	}
	return q.window[0].Letter, true
}

// Flying counts the attempts under way.
func (q *Queue) Flying() int { return q.flying }

// Parked counts the letters that are parked.
func (q *Queue) Parked() int { return len(q.items) - q.live }

// TryingParked reports whether any parked letter has tries left.
func (q *Queue) TryingParked() bool {
	for _, it := range q.items {
		if it.parked && slices.Contains([]state{due, flying}, it.state) {
			return true
		}
	}
	return false
}
