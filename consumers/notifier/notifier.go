// Package notifier delivers a market's decisions to webhooks, one JSON decision
// a request, signed by the Standard Webhooks scheme.
//
// Each endpoint has a consumer group of its own, so a slow one delays no other,
// and of several notifiers one serves it at a time. Delivery is at least once.
// Decisions that share a worker or a task go in order; others go in parallel.
// What cannot be delivered is parked in a topic, together with whatever must
// follow it, and tried again from there. The group's offset moves only past
// decisions that are delivered or parked.
//
// The package internal/parking gives the format of that topic.
package notifier

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/queue"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
)

// Options configures a notifier.
type Options struct {
	Market    string
	Endpoints []Endpoint
	Telemetry *telemetry.Telemetry
}

// policy holds the notifier's limits and delays.
type policy struct {
	queue.Policy
	timeout      time.Duration // of one attempt
	backfill     time.Duration // how far back a new endpoint starts
	saveEvery    time.Duration
	wakeEvery    time.Duration // how often what is parked is tried unasked
	stopGrace    time.Duration // for attempts under way when the notifier stops
	restartPause time.Duration
}

func defaultPolicy() policy {
	return policy{
		Policy: queue.Policy{
			InFlight: 16, Window: 10_000, Held: 100_000, HeldBytes: 256 << 20,
			Tries: 12, FewTries: 3, FirstDelay: 500 * time.Millisecond, MaxDelay: time.Minute,
			Probes: 4, ProbeEvery: 10 * time.Second,
		},
		timeout: 15 * time.Second, backfill: time.Hour, saveEvery: 200 * time.Millisecond,
		wakeEvery: 5 * time.Minute, stopGrace: 3 * time.Second, restartPause: time.Second,
	}
}

// Run delivers decisions until ctx ends. It rides out faults of Kafka and of
// the endpoints, and so fails only on bad options.
func Run(ctx context.Context, log stream.Log, o Options) error {
	return run(ctx, log, o, defaultPolicy())
}

func run(ctx context.Context, log stream.Log, o Options, p policy) error {
	if err := checkNames(o.Endpoints); err != nil {
		return err
	}
	var couriers sync.WaitGroup
	for _, endpoint := range o.Endpoints {
		if endpoint.signer.weak {
			o.Telemetry.Logger().WarnContext(ctx, "a webhook's secret is short enough to guess; "+makeASecret,
				"endpoint", endpoint.name, "want_bytes", safeSecretBytes)
		}
		couriers.Go(func() { serve(ctx, log, o, endpoint, p) })
	}
	couriers.Wait()
	return nil
}

func checkNames(endpoints []Endpoint) error {
	seen := map[string]bool{}
	for _, e := range endpoints {
		if e.name == "" {
			return errors.New("an Endpoint must come from ParseEndpoints")
		}
		if seen[e.name] {
			return fmt.Errorf("webhook %s is given twice", e.name)
		}
		seen[e.name] = true
	}
	return nil
}

// serve runs one endpoint's courier whenever its group elects this process.
func serve(ctx context.Context, log stream.Log, o Options, endpoint Endpoint, p policy) {
	group, topic := stream.Group(o.Market, "notifier."+endpoint.name), stream.TopicsOf(o.Market).Assignments
	keepTrying := func(ctx context.Context, work func() error) {
		for ctx.Err() == nil {
			if err := work(); err != nil && ctx.Err() == nil {
				o.Telemetry.Restarted(telemetry.Notifier, fmt.Errorf("webhook %s: %w", endpoint.name, err))
			}
			select {
			case <-ctx.Done():
			case <-time.After(p.restartPause):
			}
		}
	}
	keepTrying(ctx, func() error {
		// Only the first partition is shared out, or a topic with several would have as many couriers.
		return log.Share(ctx, group, topic, 1, func(ctx context.Context, claim stream.Claim) error {
			defer o.Telemetry.WebhookReleased(endpoint.name)
			keepTrying(ctx, func() error { return newCourier(log, claim, o, endpoint, p).run(ctx, group) })
			return nil
		})
	})
}
