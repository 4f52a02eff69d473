//go:build faults

package system

import (
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/internal/testservers/proxy"
)

var roles = []string{"gateway", "router", "matcher", "reconciler", "notifier"}

// servers are three real brokers and a Redis, behind links that can be cut.
type servers struct {
	kafka      *daemon.Cluster
	redis      *daemon.Redis
	kafkaLinks []*proxy.Proxy // in the brokers' order
	redisLink  *proxy.Proxy
}

func startServers(t *testing.T) *servers {
	t.Helper()
	s, dir := &servers{}, t.TempDir()
	link := func(to string) *proxy.Proxy {
		p, err := proxy.Start(to)
		must(t, err)
		t.Cleanup(p.Close)
		return p
	}
	var err error
	s.redis, err = daemon.StartRedis(t.Context(), dir, daemon.RedisOptions{})
	must(t, err)
	t.Cleanup(s.redis.Kill)
	s.redisLink = link(s.redis.Addr)
	var brokers []daemon.KafkaOptions
	for i := range 3 {
		linked := daemon.FreeAddr()
		s.kafkaLinks = append(s.kafkaLinks, link(linked))
		brokers = append(brokers, daemon.KafkaOptions{
			Listeners:  []daemon.Listener{{Name: "LINKED", Protocol: "PLAINTEXT", Addr: linked, Advertised: s.kafkaLinks[i].Addr()}},
			Properties: map[string]string{"group.initial.rebalance.delay.ms": "3000"}, // the default, which recovery must bear
		})
	}
	s.kafka, err = daemon.StartCluster(t.Context(), dir, brokers...)
	must(t, err)
	t.Cleanup(s.kafka.Kill)
	return s
}

// flags names only the first broker, so that a process must find the others itself when that one is down.
func (s *servers) flags() []string {
	return []string{"--kafka", s.kafkaLinks[0].Addr(), "--redis", "redis://" + s.redisLink.Addr()}
}

// deployment is a market under load, with a process for each role.
type deployment struct {
	*trial
	*servers
	processes map[string]*process
}

func deploy(t *testing.T, on *servers, market string) *deployment {
	t.Helper()
	d := &deployment{trial: newTrial(t, market), servers: on, processes: map[string]*process{}}
	for _, role := range roles {
		d.processes[role] = d.start(role)
	}
	d.load = startLoad(t, d.processes["gateway"])
	d.flows("its start")
	return d
}

func (d *deployment) start(role string) *process {
	d.t.Helper()
	return up(d.t, slices.Concat([]string{"--roles", role}, d.servers.flags(), d.trial.flags)...)
}

// stop ends the reconciler before the matchers, so that it can finish its round and leave a checkpoint.
func (d *deployment) stop() {
	for _, role := range slices.Backward(roles) {
		if !d.processes[role].Stop() {
			d.t.Errorf("the %s did not stop cleanly", role)
		}
	}
}

// TestFaultsOnRealServers goes through the faults of processes, Redis and brokers three times, or once with -short.
// Nothing but a process that the test itself has ended is ever started again.
func TestFaultsOnRealServers(t *testing.T) {
	s := startServers(t)
	survive := func(name string, faults func(*deployment)) {
		t.Run(name, func(t *testing.T) {
			d, passes := deploy(t, s, name), 3
			if testing.Short() {
				passes = 1
			}
			for range passes {
				d.flows("no fault")
				faults(d)
			}
			d.judge(s.kafka.Brokers[0].Addr)
			d.stop()
		})
	}
	survive("processes", (*deployment).loseProcessesAndRedis)
	survive("brokers", (*deployment).loseBrokers)
	t.Run("quota", func(t *testing.T) { liveUnderQuota(t, s) })
	t.Run("replay under quota", func(t *testing.T) { replayUnderQuota(t, s) })
}

func (d *deployment) loseProcessesAndRedis() {
	for _, role := range roles {
		d.kill(role)
	}
	for _, role := range []string{"router", "matcher", "reconciler"} {
		d.freeze(role)
	}
	d.scaleMatchers()
	d.flushRedis()
	d.restartRedis()
	d.cutRedis()
}

// kill starts the role again at once, as a supervisor would.
func (d *deployment) kill(role string) {
	since := time.Now()
	d.processes[role].Kill()
	must(d.t, d.processes[role].Start(d.t.Context()))
	d.recovers("kill -9 of the "+role, since)
}

// freeze leaves the market to the thawed process in the end, to show that it is whole.
func (d *deployment) freeze(role string) {
	since := time.Now()
	d.processes[role].Signal(syscall.SIGSTOP)
	standby := d.start(role)
	d.recovers("the "+role+" frozen", since)
	d.processes[role].Signal(syscall.SIGCONT)
	d.flows("the " + role + " thawed")
	d.flows("the " + role + " thawed a while ago")
	standby.Stop()
	d.flows("the standby " + role + " stopped")
}

func (d *deployment) scaleMatchers() {
	since := time.Now()
	more := []*process{d.start("matcher"), d.start("matcher")}
	for _, p := range more {
		testservers.Await(d.t, "a new matcher has solved a round", func() bool {
			_, metrics := p.request(d.t.Context(), http.MethodGet, "/metrics", "")
			return strings.Contains(metrics, `phase="solve"`)
		})
	}
	d.recovers("matchers from 1 to 3", since)
	since = time.Now()
	for _, p := range more {
		p.Stop()
	}
	d.recovers("matchers from 3 to 1", since)
}

func (d *deployment) flushRedis() {
	client := redis.NewClient(&redis.Options{Addr: d.redis.Addr})
	defer client.Close()
	since := time.Now()
	must(d.t, client.FlushAll(d.t.Context()).Err())
	d.awaitRedisFilled()
	d.recovers("FLUSHALL", since)
}

func (d *deployment) restartRedis() {
	since := time.Now()
	d.redis.Kill()
	must(d.t, d.redis.Start(d.t.Context()))
	d.awaitRedisFilled()
	d.recovers("kill -9 of Redis", since)
}

func (d *deployment) awaitRedisFilled() {
	client := redis.NewClient(&redis.Options{Addr: d.redis.Addr})
	defer client.Close()
	testservers.Await(d.t, "Redis has every shard again", func() bool {
		return len(client.Keys(d.t.Context(), "muster:{"+d.market+":*:state").Val()) == 4
	})
}

func (d *deployment) cutRedis() {
	d.redisLink.Block()
	d.expectNotReady("matcher", "redis", "kafka")
	d.redisLink.Unblock()
	d.recovers("connections to Redis cut, from their return", time.Now())
}

// expectNotReady wants /readyz to blame one server and not the other, while /healthz stays content.
func (d *deployment) expectNotReady(role, away, present string) {
	var reply string
	testservers.Await(d.t, "the "+role+" is not ready", func() (done bool) {
		var status int
		status, reply = d.processes[role].request(d.t.Context(), http.MethodGet, "/readyz", "")
		return status == http.StatusServiceUnavailable
	})
	if !strings.Contains(reply, away) || strings.Contains(reply, present) {
		d.t.Errorf("with %s away, the %s's /readyz says %s", away, role, reply)
	}
	if status, reply := d.processes[role].request(d.t.Context(), http.MethodGet, "/healthz", ""); status != http.StatusOK {
		d.t.Errorf("with %s away, the %s's /healthz gives %d: %s", away, role, status, reply)
	}
}

func TestKillingTheEmbeddedBinary(t *testing.T) {
	r, broker, kills := newTrial(t, "embedded"), daemon.FreeAddr(), 10
	if testing.Short() {
		kills = 3
	}
	p := up(t, append(r.flags, "--data-dir", t.TempDir(), "--kafka-listen", broker)...)
	r.load = startLoad(t, p)
	r.flows("its start")
	for range kills {
		r.flows("no fault")
		since := time.Now()
		p.Kill()
		must(t, p.Start(t.Context()))
		r.recovers("kill -9 of the embedded binary", since)
	}
	r.judge(broker)
}
