package notifier

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
	"github.com/muster-dispatch/muster/consumers/notifier/internal/queue"
	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// courier serves one endpoint for as long as it holds the claim and Kafka
// answers. Its fields belong to the goroutine of run.
type courier struct {
	Options
	log       stream.Log
	claim     stream.Claim
	endpoint  string
	policy    policy
	logger    *slog.Logger
	decisions *subscriber.Subscriber
	sender    sender
	queue     *queue.Queue
	results   chan result

	saved   subscriber.Cursor
	unsaved []subscriber.Cursor // after each letter taken since
	ahead   []parking.Entry     // parked before a restart, at or beyond saved
	asked   bool                // an operator waits to hear how a resend went
	stale   bool                // something has happened since the last save
}

type result struct {
	id      string
	failure *queue.Failure
}

func newCourier(log stream.Log, claim stream.Claim, o Options, endpoint Endpoint, p policy) *courier {
	return &courier{
		Options: o, log: log, claim: claim, endpoint: endpoint.name, policy: p,
		logger:    o.Telemetry.Logger().With("endpoint", endpoint.name),
		decisions: subscriber.New(log, o.Market),
		sender:    newSender(endpoint, p, o.Telemetry),
		queue:     queue.New(p.Policy),
		results:   make(chan result, p.InFlight),
		stale:     true,
	}
}

func (c *courier) run(ctx context.Context, group string) error {
	journal, err := c.restore(ctx, group)
	if err != nil {
		return err
	}
	var helpers sync.WaitGroup
	defer c.sender.client.CloseIdleConnections()
	defer helpers.Wait()

	// Attempts outlive ctx by a moment, so that a clean stop repeats nothing.
	attempts, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	reading, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	letters, entries, from := make(chan incoming), make(chan parking.Entry), c.saved
	helpers.Go(func() { stop(readDecisions(reading, c.decisions, from, letters)) })
	helpers.Go(func() { stop(readJournal(reading, journal, c.endpoint, entries)) })
	send := func(letter parking.Letter) {
		helpers.Go(func() { c.results <- result{letter.ID, c.sender.send(attempts, letter)} })
	}
	if err := c.loop(reading, letters, entries, send); err != nil {
		return err
	}
	c.windDown(attempts)
	return context.Cause(reading)
}

// loop returns nil when ctx ends.
func (c *courier) loop(ctx context.Context, letters <-chan incoming, entries <-chan parking.Entry, send func(parking.Letter)) error {
	save, wake, probe := time.Tick(c.policy.saveEvery), time.Tick(c.policy.wakeEvery), time.Tick(c.policy.ProbeEvery)
	due := time.NewTimer(0)
	for {
		for letter, ok := c.queue.Next(time.Now()); ok; letter, ok = c.queue.Next(time.Now()) {
			send(letter)
		}
		if at, ok := c.queue.NextAt(); ok {
			due.Reset(time.Until(at))
		}
		intake := letters
		if !c.queue.HasRoom() {
			intake = nil
		}
		select {
		case <-ctx.Done():
			return nil
		case <-due.C:
		case in := <-intake:
			c.take(in)
		case r := <-c.results:
			c.queue.Done(r.id, r.failure, time.Now())
		case e := <-entries:
			c.obey(e)
		case <-wake:
			c.queue.Wake(1)
		case <-probe:
			c.queue.Probe(time.Now())
			continue
		case <-save:
			// Not cut short by ctx: entries taken from the queue must reach the journal.
			if err := c.save(context.WithoutCancel(ctx)); err != nil {
				return err
			}
			continue
		}
		c.stale = true
	}
}

func (c *courier) take(in incoming) {
	for len(c.ahead) > 0 && c.ahead[0].Offset <= in.Offset {
		c.addParked(c.ahead[0].Letter)
		c.ahead = c.ahead[1:]
	}
	c.queue.Add(in.Letter, in.keys, false)
	c.unsaved = append(c.unsaved, in.after)
}

func (c *courier) addParked(letter parking.Letter) {
	decision, _ := schemas.DecodeDecision(letter.Avro) // an unreadable one follows nothing
	c.queue.Add(letter, orderKeys(&decision), true)
}

// obey acts on an operator's entry in the journal.
func (c *courier) obey(e parking.Entry) {
	switch e.Kind {
	case parking.Resend:
		c.asked = true
		c.queue.Wake(c.policy.FewTries)
	case parking.Discarded:
		c.queue.Discard(e.ID)
	default: // the notifier's own
	}
}

// windDown waits a little for the attempts under way, and saves what it can.
func (c *courier) windDown(ctx context.Context) {
	grace := time.After(c.policy.stopGrace)
	for waiting := true; waiting && c.queue.Flying() > 0; {
		select {
		case r := <-c.results:
			c.queue.Done(r.id, r.failure, time.Now())
			c.stale = true
		case <-grace:
			waiting = false
		}
	}
	ctx, cancel := context.WithTimeout(ctx, c.policy.stopGrace)
	defer cancel()
	if err := c.save(ctx); err != nil {
		c.logger.Warn("could not save progress; some decisions will be delivered again", "error", err)
	}
}
