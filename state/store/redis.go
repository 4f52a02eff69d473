package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	attempts    = 3
	retryPause  = 50 * time.Millisecond
	chunkFields = 4096 // in one command, so that none holds up the server for long
)

// Redis is a Store on a Redis server, version 6 or later.
type Redis struct {
	client redis.UniversalClient
	name   string
	prefix string
}

var _ Store = (*Redis)(nil)

// Dial gives the store of one market. It checks the URL, and connects when first used.
//
//	redis://[[user]:password@]host:port[/db]
//	redis+sentinel://[[user]:password@]host:port[/db]?master_name=NAME[&addr=host:port]...[&username=U][&password=P]
//	redis+cluster://[[user]:password@]host:port[?addr=host:port]...
//	unix://[[user]:password@]/path[?db=N]
//
// With Sentinel, the credentials before the host are the sentinels' and the
// parameters the master's. rediss in place of redis turns TLS on; the parameters
// tls_ca, tls_cert and tls_key then name PEM files.
func Dial(url, market string) (*Redis, error) {
	if market == "" || strings.ContainsAny(market, `{}:*?[]\`) {
		return nil, fmt.Errorf("%q cannot name a market in Redis", market)
	}
	routeLibraryLog()
	client, name, err := connect(url)
	if err != nil {
		return nil, err
	}
	return &Redis{client: client, name: "Redis at " + name, prefix: keyPrefix(market)}, nil
}

// routeLibraryLog stops go-redis printing what our errors say already.
var routeLibraryLog = sync.OnceFunc(func() { redis.SetLogger(debugLog{}) })

type debugLog struct{}

func (debugLog) Printf(ctx context.Context, format string, args ...any) {
	slog.DebugContext(ctx, "go-redis", "message", fmt.Sprintf(format, args...))
}

// Close drops every connection.
func (r *Redis) Close() error { return r.client.Close() }

// Ping implements Store.
func (r *Redis) Ping(ctx context.Context) error {
	return r.retry(ctx, "ping", func() error { return r.client.Ping(ctx).Err() })
}

// Drop implements Store.
func (r *Redis) Drop(ctx context.Context, shard int) error {
	return r.retry(ctx, fmt.Sprintf("drop shard %d", shard), func() error { return r.client.Unlink(ctx, r.key(shard)).Err() })
}

// DeleteMarket removes the state of every shard.
func (r *Redis) DeleteMarket(ctx context.Context) error {
	purge := func(ctx context.Context, node redis.Cmdable) error {
		keys := node.Scan(ctx, 0, r.prefix+"*", chunkFields).Iterator()
		for key := range keys.Vals(ctx) {
			if err := node.Unlink(ctx, key).Err(); err != nil {
				return err
			}
		}
		return keys.Err()
	}
	return r.retry(ctx, "delete the market", func() error {
		if nodes, ok := r.client.(*redis.ClusterClient); ok {
			return nodes.ForEachMaster(ctx, func(ctx context.Context, node *redis.Client) error { return purge(ctx, node) })
		}
		return purge(ctx, r.client)
	})
}

// retry makes a few quick attempts, and names the server and the action in a failure.
func (r *Redis) retry(ctx context.Context, action string, attempt func() error) error {
	start := time.Now()
	for n := 1; ; n++ {
		err := attempt()
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			err = ctx.Err()
		} else if n < attempts && time.Since(start) < dialTimeout && !errors.Is(err, ErrStale) && !errors.Is(err, errFormat) {
			select {
			case <-time.After(retryPause):
			case <-ctx.Done():
			}
			continue
		}
		return fmt.Errorf("%s: %s: %w", r.name, action, err)
	}
}

// readHead gives the zero head if there is no state.
func readHead(ctx context.Context, from redis.Cmdable, key string) (head, error) {
	text, err := from.HGet(ctx, key, headField).Result()
	if errors.Is(err, redis.Nil) {
		return head{}, nil
	}
	if err != nil {
		return head{}, err
	}
	return parseHead(text)
}
