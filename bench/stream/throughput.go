package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/pprof"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state/store"
)

// warmUps is the passes that do not count. Kafka Streams doubles its rate over its first three, as the JVM compiles it.
const warmUps = 3

// throughput has each contestant drain the same topic, in turn, several times. The rate at which a
// backlog drains is the highest that could be sustained without growing lag.
func (b *bench) throughput(ctx context.Context) error {
	if err := b.writeSource(ctx); err != nil {
		return err
	}
	peer, err := b.startPeer(ctx)
	if err != nil {
		return err
	}
	defer peer.stop()
	contestants := []struct {
		name string
		pass func(context.Context) (seconds float64, err error)
	}{{"muster", b.musterPass}, {"copy_loop", b.copyPass}, {"kafka_streams", peer.pass}}

	rates := map[string][]float64{}
	for pass := 1 - warmUps; pass <= b.repeats; pass++ {
		for _, c := range contestants {
			runtime.GC()
			seconds, err := c.pass(ctx)
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			rate := float64(b.events) / seconds
			if log.Printf("pass %d, %s: %.0f events a second", pass, c.name, rate); pass > 0 {
				rates[c.name] = append(rates[c.name], float64(int(rate)))
			}
		}
	}
	medians := map[string]float64{}
	for name, passes := range rates {
		medians[name] = quantile(passes, 0.5)
	}
	b.record("events_per_second_by_pass", rates)
	b.record("events_per_second", medians)
	b.record("ratio_to_copy_loop", rounded(medians["muster"]/medians["copy_loop"]))
	b.record("ratio_to_kafka_streams", rounded(medians["muster"]/medians["kafka_streams"]))
	return nil
}

// loadOptions are the defaults. A round of five seconds on the load's clock has 50,000 events,
// as a live round of a few tenths of a second would at the rates measured here.
func loadOptions(shards int) replay.Options {
	return replay.Options{Settings: model.DefaultSettings(), Shards: shards}
}

// sourceMarket makes a market that takes the load as its arrivals.
func (b *bench) sourceMarket(ctx context.Context, o replay.Options) (*pipeline.Market, error) {
	m, err := staged.Create(ctx, pipeline.Env{Log: b.log}, b.newMarket(), o)
	if err == nil {
		m.Topics.Arrivals = b.source
	}
	return m, err
}

// musterPass times all the stages, from before they join their groups until the last decision is read back from assignments.
func (b *bench) musterPass(ctx context.Context) (seconds float64, err error) {
	o := loadOptions(1)
	m, err := b.sourceMarket(ctx, o)
	if err != nil {
		return 0, err
	}
	redis, err := store.Dial(b.redisURL, m.Name)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, redis.DeleteMarket(ctx), redis.Close()) }()
	if b.profile != "" {
		file, err := os.Create(b.profile)
		if err != nil {
			return 0, err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return 0, err
		}
		defer pprof.StopCPUProfile()
	}
	began := time.Now()
	summary, err := staged.Dispatch(ctx, m, redis, o, func(*schemas.Decision) error {
		seconds = time.Since(began).Seconds()
		return nil
	})
	if err == nil && (summary.Events != b.events || summary.Assigned+summary.Expired != b.events/20) {
		err = fmt.Errorf("of %d events, a twentieth of them tasks, the market accounts for %+v", b.events, summary)
	}
	b.report["share_assigned"] = float64(summary.Assigned) / float64(max(1, summary.Tasks))
	return seconds, err
}
