package main

import (
	"context"
	"io/fs"
	"path/filepath"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

const million = 1_000_000

// memory fills a market with a million pending workers and tasks: once with every role in one process, and once with a process for each.
func (b *bench) memory(ctx context.Context) error {
	peaks := map[string]float64{}
	for _, layout := range [][]string{{"router,matcher,reconciler"}, {"router", "matcher", "reconciler"}} {
		if err := b.fill(ctx, layout, peaks); err != nil {
			return err
		}
	}
	b.record("million_pending_peak_mib", peaks)
	return nil
}

func (b *bench) fill(ctx context.Context, layout []string, peaks map[string]float64) error {
	market := b.newMarket()
	var processes []*daemon.Process
	for _, roles := range layout {
		p, err := b.upOnServers(ctx, market, "--round", "1s", "--roles", roles)
		if err != nil {
			return err
		}
		defer p.Kill()
		processes = append(processes, p)
	}
	if err := write(ctx, b.log, stream.TopicsOf(market).Arrivals, pending(million, now)); err != nil {
		return err
	}
	if _, err := b.drained(ctx, market, million); err != nil {
		return err
	}
	if err := b.saved(ctx, market, million); err != nil {
		return err
	}
	for i, p := range processes {
		peak, err := statusMiB(p.PID(), "VmHWM")
		if err != nil {
			return err
		}
		peaks[layout[i]] = peak
	}
	return nil
}

func (b *bench) redisClient() *redis.Client {
	return redis.NewClient(&redis.Options{Addr: strings.TrimPrefix(b.redisURL, "redis://")})
}

func stateKey(market string) string { return "muster:{" + market + ":0}:state" }

// saved waits until Redis has n records of a market, since saving them takes memory too.
func (b *bench) saved(ctx context.Context, market string, n int64) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	client := b.redisClient()
	defer client.Close()
	for {
		if held, err := client.HLen(ctx, stateKey(market)).Result(); err != nil || held >= n {
			return err
		}
		time.Sleep(100 * time.Millisecond)
	}
}

type soakSample struct {
	Seconds    int     `json:"s"`
	ProcessMiB float64 `json:"process_mib"`
	RedisKeys  int64   `json:"redis_fields"`
	DiskMiB    float64 `json:"disk_mib"`
}

// soak runs a smaller city on the embedded broker, with retention and memory of ids cut to a
// minute so that a few minutes go well past both, and samples what could grow.
func (b *bench) soak(ctx context.Context) error {
	const rate, samples = 5000, 8
	market, broker, dir := b.newMarket(), daemon.FreeAddr(), filepath.Join(b.dir, "soak")
	p, err := b.up(ctx, market, "--data-dir", dir, "--kafka-listen", broker, "--redis", b.redisURL, "--round", "1s", "--retention", "1m", "--remember", "1m")
	if err != nil {
		return err
	}
	defer p.Stop()
	log, err := stream.Dial(ctx, stream.Config{Brokers: []string{broker}})
	if err != nil {
		return err
	}
	defer log.Close()
	client := b.redisClient()
	defer client.Close()

	var table []soakSample
	var waiting []stream.Record
	began := time.Now()
	for _, records := range paced(ctx, newCity(cityWorkers/2).events(rate*int(b.soakFor.Seconds()+1), now(), rate)) {
		if waiting = append(waiting, records...); len(waiting) < rate/10 {
			continue
		}
		if err := log.Append(ctx, stream.TopicsOf(market).Arrivals, waiting); err != nil {
			return err
		}
		if waiting = nil; time.Since(began) > b.soakFor*time.Duration(len(table)+1)/samples {
			s := soakSample{Seconds: int(time.Since(began).Seconds()), DiskMiB: diskMiB(dir), RedisKeys: client.HLen(ctx, stateKey(market)).Val()}
			if s.ProcessMiB, err = statusMiB(p.PID(), "VmRSS"); err != nil {
				return err
			}
			table = append(table, s)
		}
	}
	b.record("soak", table)
	return nil
}

func diskMiB(dir string) float64 {
	var size int64
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil // files come and go meanwhile
	})
	return float64(size >> 20)
}
