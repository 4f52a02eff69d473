package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	latencyRound   = 250 * time.Millisecond
	warmUpSeconds  = 20 // until every worker has reported, and completions have begun
	latencySeconds = 70 // long enough to meet a checkpoint
)

// latency sends the load to a live market at its own pace. The sender is open-loop: each batch
// leaves when it is due, whether or not those before it have been acknowledged.
func (b *bench) latency(ctx context.Context) error {
	market := b.newMarket()
	p, err := b.upOnServers(ctx, market, "--round", latencyRound.String())
	if err != nil {
		return err
	}
	defer p.Stop()
	const n = (warmUpSeconds + latencySeconds) * cityRate
	var mu sync.Mutex
	due, acknowledged, decided := map[string]time.Time{}, map[string]time.Time{}, map[string]time.Time{}

	ctx, cancel := context.WithTimeout(ctx, (warmUpSeconds+latencySeconds+20)*time.Second)
	defer cancel()
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(1000)
	g.Go(func() error {
		for message, err := range subscriber.New(b.log, market).Follow(ctx, subscriber.Cursor{}) {
			if decided[message.Decision.Task] = time.Now(); err != nil || len(decided) == n/20 {
				return err
			}
		}
		return fmt.Errorf("only %d of %d tasks were decided", len(decided), n/20)
	})
	for events, records := range paced(ctx, newCity(cityWorkers).events(n, now()+1000, cityRate)) {
		g.Go(func() error {
			err := b.log.Append(ctx, stream.TopicsOf(market).Arrivals, records)
			at := time.Now()
			mu.Lock()
			defer mu.Unlock()
			for _, e := range events {
				if e.Type == schemas.TaskEvent {
					due[e.ID], acknowledged[e.ID] = e.Time.UTC(), at
				}
			}
			return err
		})
	}
	if err := g.Wait(); err != nil {
		return err
	}

	// Workers are plenty, so every task can be served at once, and every task after the warm-up counts.
	since := func(from map[string]time.Time) (ms []float64) {
		for task := warmUpSeconds * cityRate / 20; task < n/20; task++ {
			id := "t" + strconv.Itoa(task)
			ms = append(ms, rounded(decided[id].Sub(from[id]).Seconds()*1000))
		}
		return ms
	}
	ms := since(acknowledged)
	b.record("latency_ms", map[string]float64{
		"p50": quantile(ms, 0.5), "p99": quantile(ms, 0.99), "max": quantile(ms, 1), "p99_from_due": quantile(since(due), 0.99), "tasks": float64(len(ms)),
	})
	b.record("p99_beyond_round_ms", rounded(quantile(ms, 0.99)-float64(latencyRound.Milliseconds())))
	return b.idle(p.PID())
}

// idle measures the market that the latency phase has left, with all its workers and no events.
func (b *bench) idle(pid int) error {
	const span = 15 * time.Second
	time.Sleep(3 * time.Second)
	before, errBefore := cpuSeconds(pid)
	time.Sleep(span)
	after, errAfter := cpuSeconds(pid)
	b.record("idle_percent_of_a_core", rounded(100*(after-before)/span.Seconds()))
	return errors.Join(errBefore, errAfter)
}

// burst writes the whole load while the market is suspended, since no sender on the same machine
// could reach ten times the sustainable rate. To the market, it all arrives in one instant.
func (b *bench) burst(ctx context.Context) error {
	market := b.newMarket()
	p, err := b.upOnServers(ctx, market, "--round", latencyRound.String())
	if err != nil {
		return err
	}
	defer p.Stop()
	p.Signal(syscall.SIGSTOP)
	err = write(ctx, b.log, stream.TopicsOf(market).Arrivals, newCity(cityWorkers).events(b.events, now()-schemas.Time(b.events/(cityRate/1000)), cityRate))
	if p.Signal(syscall.SIGCONT); err != nil {
		return err
	}
	began := time.Now()
	assigned, err := b.drained(ctx, market, b.events)
	if err != nil {
		return err
	}
	peak, err := statusMiB(p.PID(), "VmHWM")
	b.record("burst", map[string]any{"events_applied": b.events, "assigned": assigned, "drained_in_s": rounded(time.Since(began).Seconds()), "peak_mib": peak})
	return err
}
