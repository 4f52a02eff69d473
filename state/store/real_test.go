//go:build real

package store_test

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/internal/tlsfiles"
	"github.com/muster-dispatch/muster/state/store"
)

// fleet starts servers that all want TLS, a client's certificate and the password.
type fleet struct {
	t     *testing.T
	dir   string
	files *daemon.Certificates
}

func newFleet(t *testing.T) *fleet {
	t.Helper()
	f := &fleet{t: t, dir: t.TempDir()}
	var err error
	f.files, err = daemon.NewCertificates(f.dir)
	must(t, err)
	return f
}

func (f *fleet) start(sentinel bool, config ...string) (*daemon.Redis, *redis.Client) {
	f.t.Helper()
	config = append(config, "requirepass "+secret, "masterauth "+secret, "repl-diskless-sync-delay 0")
	server, err := daemon.StartRedis(f.t.Context(), f.dir, daemon.RedisOptions{TLS: f.files, Sentinel: sentinel, Config: config})
	must(f.t, err)
	f.t.Cleanup(server.Kill)
	secure, err := tlsfiles.Load(f.files.CA, f.files.Cert, f.files.Key)
	must(f.t, err)
	admin := redis.NewClient(&redis.Options{Addr: server.Addr, Password: secret, TLSConfig: secure})
	f.t.Cleanup(func() { _ = admin.Close() })
	return server, admin
}

func (f *fleet) tlsQuery() string {
	return url.Values{"tls_ca": {f.files.CA}, "tls_cert": {f.files.Cert}, "tls_key": {f.files.Key}}.Encode()
}

func (f *fleet) dial(format string, args ...any) *store.Redis {
	f.t.Helper()
	return testservers.Servers{Redis: fmt.Sprintf(format, args...), Market: "test"}.Store(f.t)
}

func hostAndPort(server *daemon.Redis) string { return strings.Replace(server.Addr, ":", " ", 1) }

func TestTLSAndUsers(t *testing.T) {
	t.Parallel()
	f := newFleet(t)
	// The rights that the operations page lists.
	server, _ := f.start(false, "user muster on >"+secret+" ~muster:* +@connection +@transaction +@hash +@keyspace -@dangerous")
	s := f.dial("rediss://muster:%s@%s/2?%s", secret, server.Addr, f.tlsQuery())
	checkRandomChanges(t, s, 0)
	must(t, s.DeleteMarket(t.Context()))

	for want, s := range map[string]*store.Redis{
		"WRONGPASS":               f.dial("rediss://muster:%s!@%s?%s", secret, server.Addr, f.tlsQuery()),
		"NOAUTH":                  f.dial("rediss://%s?%s", server.Addr, f.tlsQuery()),
		"unknown authority":       f.dial("rediss://:%s@%s", secret, server.Addr),
		"Redis at " + server.Addr: f.dial("redis://:%s@%s", secret, server.Addr),
	} {
		if err := s.Ping(t.Context()); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret) {
			t.Errorf("got %v; want an error with %q and no secret", err, want)
		}
	}
}

func TestSentinelFailover(t *testing.T) {
	t.Parallel()
	f := newFleet(t)
	master, _ := f.start(false)
	_, replica := f.start(false, "replicaof "+hostAndPort(master))
	testservers.Await(t, "the replica follows", func() bool {
		return strings.Contains(replica.Info(t.Context(), "replication").Val(), "master_link_status:up")
	})
	sentinel, watcher := f.start(true, "sentinel monitor main "+hostAndPort(master)+" 1", "sentinel auth-pass main "+secret,
		"sentinel down-after-milliseconds main 2000", "sentinel failover-timeout main 5000")
	s := f.dial("rediss+sentinel://:%s@%s?master_name=main&password=%[1]s&%[3]s", secret, sentinel.Addr, f.tlsQuery())
	must(t, s.Save(t.Context(), 0, change(0, 1, "a", "1")))
	testservers.Await(t, "the replica has the state and the sentinel knows it", func() bool {
		known, _ := watcher.Do(t.Context(), "sentinel", "replicas", "main").Slice()
		return len(known) == 1 && replica.Exists(t.Context(), "muster:{test:0}:state").Val() == 1
	})

	master.Kill()
	testservers.Await(t, "the replica takes writes", func() bool {
		err := s.Save(t.Context(), 0, change(1, 2, "b", "2"))
		if errors.Is(err, store.ErrStale) {
			t.Fatal(err)
		}
		return err == nil
	})
	expect(t, s, 0, 2, map[string]string{"a": "1", "b": "2"})
}

func TestCluster(t *testing.T) {
	t.Parallel()
	f := newFleet(t)
	const slots, size = 16384, 3
	var nodes []*redis.Client
	for i := range size {
		_, bus, _ := strings.Cut(daemon.FreeAddr(), ":")
		server, node := f.start(false, "cluster-enabled yes", "cluster-port "+bus)
		must(t, node.ClusterAddSlotsRange(t.Context(), i*slots/size, (i+1)*slots/size-1).Err())
		host, port, _ := strings.Cut(server.Addr, ":")
		for _, earlier := range nodes {
			must(t, earlier.Do(t.Context(), "cluster", "meet", host, port, bus).Err())
		}
		nodes = append(nodes, node)
	}
	for _, node := range nodes {
		testservers.Await(t, "the cluster has formed", func() bool {
			return strings.Contains(node.ClusterInfo(t.Context()).Val(), "cluster_state:ok")
		})
	}

	s := f.dial("rediss+cluster://:%s@%s?%s", secret, nodes[0].Options().Addr, f.tlsQuery())
	for shard := range 8 {
		checkRandomChanges(t, s, shard)
	}
	for i, node := range nodes {
		if node.DBSize(t.Context()).Val() == 0 {
			t.Errorf("node %d holds no shard", i)
		}
	}
	must(t, s.DeleteMarket(t.Context()))
	for i, node := range nodes {
		if n, err := node.DBSize(t.Context()).Result(); n != 0 || err != nil {
			t.Errorf("node %d still has %d keys, %v", i, n, err)
		}
	}
}

func TestAMillionFields(t *testing.T) {
	s := testservers.Start(t).Store(t)
	c, state := wide(0, 1, 1_000_000)
	must(t, s.Save(t.Context(), 0, c))
	expect(t, s, 0, 1, state)
}
