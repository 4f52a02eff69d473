// Package embedded runs a Kafka-protocol broker (franz-go's kfake) and a Redis
// server (miniredis) inside the process, for a laptop or a trial.
//
// Neither authenticates, so both listen on loopback only. With a data directory
// the broker syncs each write to disk before it acknowledges it. Redis keeps
// nothing: the stages rebuild its contents from the broker.
//
// A data directory holds FORMAT, which names its version; LOCK, held by the
// process that uses it; and the broker's files under kafka/.
package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/twmb/franz-go/pkg/kfake"
)

const (
	anyPort    = "127.0.0.1:0"
	sweepEvery = time.Minute
)

// Options says where the servers listen and keep their records.
type Options struct {
	DataDir     string       // empty is a temporary directory, never synced, that Close removes
	KafkaListen string       // host:port on loopback; empty takes a free port
	RedisListen string       // likewise
	Logger      *slog.Logger // hears of trouble with the disk; nil discards it
}

// Servers is a running broker and Redis. Its methods are safe for concurrent use.
type Servers struct {
	kafkaAddr, redisURL string

	dir    *dataDir
	broker *kfake.Cluster
	redis  *miniredis.Miniredis
	logger *slog.Logger

	stopSweeping context.CancelFunc
	sweeping     sync.WaitGroup
	closing      sync.Once
}

// Start returns once both servers accept connections.
func Start(o Options) (_ *Servers, err error) {
	kafkaAddr, err := loopback(cmp.Or(o.KafkaListen, anyPort))
	if err != nil {
		return nil, fmt.Errorf("the embedded broker: %w", err)
	}
	redisAddr, err := loopback(cmp.Or(o.RedisListen, anyPort))
	if err != nil {
		return nil, fmt.Errorf("the embedded Redis: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Servers{logger: cmp.Or(o.Logger, slog.New(slog.DiscardHandler)), stopSweeping: stop}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.Close())
		}
	}()
	if s.dir, err = openDataDir(o.DataDir); err != nil {
		return nil, err
	}
	if s.broker, err = startBroker(kafkaAddr, s.dir, s.logger); err != nil {
		return nil, fmt.Errorf("the embedded broker: %w", err)
	}
	redis := miniredis.NewMiniRedis()
	if err := redis.StartAddr(redisAddr); err != nil {
		return nil, fmt.Errorf("the embedded Redis: %w", err)
	}
	s.redis, s.redisURL, s.kafkaAddr = redis, "redis://"+redis.Addr(), s.broker.ListenAddrs()[0]
	s.sweeping.Go(func() { s.keepSweeping(ctx) })
	return s, nil
}

// KafkaAddr gives the broker's host:port.
func (s *Servers) KafkaAddr() string { return s.kafkaAddr }

// RedisURL gives Redis's address as store.Dial takes it.
func (s *Servers) RedisURL() string { return s.redisURL }

// Close stops both servers and frees the data directory.
func (s *Servers) Close() (err error) {
	s.closing.Do(func() {
		s.stopSweeping()
		s.sweeping.Wait()
		if s.redis != nil {
			s.redis.Close()
		}
		if s.broker != nil {
			s.broker.Close()
		}
		if s.dir != nil {
			err = s.dir.close()
		}
	})
	return err
}

func (s *Servers) keepSweeping(ctx context.Context) {
	ticker := time.NewTicker(sweepEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-ticker.C:
			s.redis.FastForward(sweepEvery) // miniredis expires nothing by itself
			if err := s.sweep(ctx, now); err != nil && ctx.Err() == nil {
				s.logger.WarnContext(ctx, "the embedded broker could not remove old records", "error", err)
			}
		}
	}
}
