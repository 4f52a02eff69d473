package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/matcher"
	"github.com/muster-dispatch/muster/pipeline/reconciler"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/state/store"
)

type shardFigures struct {
	Shards          int                `json:"shards"`
	CPUMicros       map[string]float64 `json:"cpu_us_per_event"` // the matchers' is that of all shards together
	WorkerCopies    float64            `json:"copies_per_worker"`
	ReconcilerShare float64            `json:"reconciler_share"`
}

// shards runs the load with each role in a process of its own, and reads their CPU time from the kernel.
func (b *bench) shards(ctx context.Context) error {
	if err := b.writeSource(ctx); err != nil {
		return err
	}
	var table []shardFigures
	for _, n := range []int{1, 4, 16, 64} {
		m, err := b.sourceMarket(ctx, loadOptions(n))
		if err != nil {
			return err
		}
		row := shardFigures{Shards: n}
		if row.CPUMicros, err = b.runRoles(ctx, m.Name); err != nil {
			return err
		}
		copies := 0
		for _, w := range newCity(cityWorkers).workers {
			copies += m.Layout.InReach(w.Place, cityRadiusKm).Len()
		}
		row.WorkerCopies = rounded(float64(copies) / cityWorkers)
		row.ReconcilerShare = rounded(row.CPUMicros["reconciler"] / (row.CPUMicros["router"] + row.CPUMicros["matcher"] + row.CPUMicros["reconciler"]))
		table = append(table, row)
		b.record("by_shards", table)
	}
	return nil
}

func (b *bench) runRoles(ctx context.Context, market string) (map[string]float64, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	roles := []string{"reconciler", "router", "matcher"} // the first ends by itself, and the others are stopped then
	processes := make([]*exec.Cmd, len(roles))
	for i, role := range roles {
		processes[i] = exec.CommandContext(ctx, self, "-role", role, b.brokers, b.redisURL, market, b.source)
		processes[i].Stderr = os.Stderr
		if err := processes[i].Start(); err != nil {
			return nil, err
		}
	}
	micros := map[string]float64{}
	for i, p := range processes {
		if i > 0 {
			_ = p.Process.Signal(syscall.SIGTERM)
		}
		if err := p.Wait(); err != nil {
			return nil, fmt.Errorf("%s: %w", roles[i], err)
		}
		micros[roles[i]] = rounded(float64((p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Microseconds()) / float64(b.events))
	}
	return micros, nil
}

// playRole is the other side of runRoles.
func playRole(ctx context.Context, role string, args []string) error {
	if len(args) != 4 {
		return errors.New("-role takes the brokers, Redis, the market and its arrivals")
	}
	log, err := stream.Dial(ctx, stream.Config{Brokers: args[:1]})
	if err != nil {
		return err
	}
	defer log.Close()
	m, err := pipeline.Open(ctx, pipeline.Env{Log: log}, args[2])
	if err != nil {
		return err
	}
	m.Topics.Arrivals = args[3]
	switch role {
	case "router":
		return router.Run(ctx, m)
	case "matcher":
		redis, err := store.Dial(args[1], m.Name)
		if err != nil {
			return err
		}
		return errors.Join(matcher.Run(ctx, m, redis), redis.DeleteMarket(context.WithoutCancel(ctx)), redis.Close())
	}
	_, end, err := pipeline.Extent(ctx, log, m.Topics.Arrivals)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return reconciler.Run(ctx, m, reconciler.Options{Replay: reconciler.Replay{End: end, Strict: true, Finished: func(int64) { stop() }}})
}
