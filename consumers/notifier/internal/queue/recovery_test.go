package queue

import (
	"fmt"
	"testing"
	"time"
)

// production has the notifier's own delays.
var production = Policy{
	InFlight: 16, Window: 10_000, Held: 100_000, HeldBytes: 1 << 20,
	Tries: 12, FewTries: 3, FirstDelay: 500 * time.Millisecond, MaxDelay: time.Minute, Probes: 4, ProbeEvery: 10 * time.Second,
}

// courier drives a queue as the notifier does, on a clock of its own.
type courier struct {
	q        *Queue
	elapsed  time.Duration
	flying   map[string]attempt
	attempts int
}

type attempt struct {
	failure *Failure
	endsAt  time.Duration
}

func newCourier(letters int) *courier {
	c := &courier{q: New(production), flying: map[string]attempt{}}
	for n := range letters {
		c.q.Add(letter(n), []string{fmt.Sprint(n % 50)}, false)
	}
	return c
}

// run lets a span of time pass, in which each attempt takes as long as delay.
func (c *courier) run(span, delay time.Duration, answer func(id string) *Failure) {
	for end := c.elapsed + span; c.elapsed < end; c.elapsed += 100 * time.Millisecond {
		now := epoch.Add(c.elapsed)
		if c.elapsed%(5*time.Minute) == 0 {
			c.q.Wake(1)
		}
		if c.elapsed%production.ProbeEvery == 0 {
			c.q.Probe(now)
		}
		for id, a := range c.flying {
			if a.endsAt <= c.elapsed {
				delete(c.flying, id)
				c.q.Done(id, a.failure, now)
			}
		}
		for l, ok := c.q.Next(now); ok; l, ok = c.q.Next(now) {
			c.attempts++
			c.flying[l.ID] = attempt{answer(l.ID), c.elapsed + delay}
		}
	}
}

func always(failure *Failure) func(string) *Failure { return func(string) *Failure { return failure } }

func TestAnEndpointThatReturnsIsServedWithin30Seconds(t *testing.T) {
	for name, outage := range map[string]attempt{
		"closed": {down, 0}, "silent": {down, 15 * time.Second}, "404 from a proxy": {&Failure{Refused: true}, 0},
	} {
		for _, letters := range []int{1, 7, 200} {
			for length := 3 * time.Second; length < 12*time.Minute; length += 37 * time.Second {
				c := newCourier(letters)
				c.run(length, outage.endsAt, always(outage.failure))
				c.run(30*time.Second, 0, always(nil))
				if left := len(c.q.items); left > 0 {
					t.Fatalf("%s for %v: %d of %d letters are left", name, length, left, letters)
				}
			}
		}
	}
}

func TestProbingAnEndpointThatIsDownCostsLittle(t *testing.T) {
	c := newCourier(200)
	c.run(6*time.Minute, 0, always(down))
	c.q.Journal()
	c.attempts = 0
	c.run(time.Minute, 0, always(down))
	if entries := len(c.q.Journal()); c.attempts != 6*production.Probes || entries != 0 {
		t.Errorf("a minute cost %d attempts and %d entries in the journal", c.attempts, entries)
	}
}

func TestALetterThatAloneIsRefusedIsSoonLeftAlone(t *testing.T) {
	c, refusals := newCourier(1), 0
	for n := 1; c.elapsed < 4*time.Minute; n++ {
		c.q.Add(letter(n), nil, false)
		c.run(time.Second, 0, func(id string) *Failure {
			if id != "0" {
				return nil
			}
			refusals++
			return &Failure{Refused: true}
		})
	}
	if refusals > 2*production.FewTries {
		t.Errorf("sent %d times", refusals)
	}
}
