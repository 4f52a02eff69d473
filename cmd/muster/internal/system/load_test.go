//go:build faults

package system

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const (
	tick         = 50 * time.Millisecond
	maxTicks     = 40_000 // so that the load stops by itself
	cityKm       = 40
	poolWorkers  = 60
	probesInARow = 200
)

// load posts events through a gateway until stopped, and sends each request again
// until it is acknowledged, as a careful producer does.
//
// Each tick has a probe, which is a worker and a task that only suit each other, so
// that the loss of either shows. It also has tasks for two from a small pool of
// workers whom every shard can reach, so that there are workers to double-book.
type load struct {
	stop func()
	rest atomic.Int64 // ticks that it sits out after each that it posts

	mu           sync.Mutex
	ticks        int // made so far
	acknowledged int // the first of them
	events       int // in those
}

func probeTask(tick int) string { return fmt.Sprint("probe-", tick) }

func poolTasks(tick int) []string {
	return []string{fmt.Sprint("job-", tick, "a"), fmt.Sprint("job-", tick, "b")}
}

func startLoad(t *testing.T, gateway *process) *load {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	l, done := &load{}, make(chan struct{})
	l.stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(l.stop)
	go func() {
		defer close(done)
		random := rand.New(rand.NewPCG(1, 1))
		for n := 0; n < maxTicks && ctx.Err() == nil; n++ {
			events := l.make(random)
			for ctx.Err() == nil && !l.post(ctx, t, gateway, events) {
				time.Sleep(tick)
			}
			time.Sleep(tick * time.Duration(1+l.rest.Load()))
		}
	}()
	return l
}

func (l *load) make(random *rand.Rand) (events []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	n, now := l.ticks, time.Now().UnixMilli()
	l.ticks++
	add := func(kind, id string, x, y float64, terms string) {
		events = append(events, fmt.Sprintf(`{"type":%q,"id":%q,"time":%d,"x":%.3f,"y":%.3f,%s}`, kind, id, now, x, y, terms))
	}
	// Steps prime to the row's length take consecutive probes to different shards.
	x, y := float64(n*37%probesInARow)*cityKm/probesInARow, float64(n/probesInARow)*cityKm/probesInARow
	add("worker", probeTask(n), x, y, `"skills":["probe"],"radius_km":0.01`)
	add("task", probeTask(n), x, y, `"skills":["probe"]`)
	for _, id := range poolTasks(n) {
		add("task", id, cityKm*random.Float64(), cityKm*random.Float64(),
			fmt.Sprintf(`"skills":["drive","lift"],"budget":200,"duration_s":1,"expires_at":%d`, now+3000))
	}
	for i := range 10 {
		w := (10*n + i) % poolWorkers
		add("worker", fmt.Sprint("pool-", w), cityKm*random.Float64(), cityKm*random.Float64(),
			fmt.Sprintf(`"skills":[%q],"radius_km":30,"speed_kmh":100000`, []string{"drive", "lift"}[w%2]))
	}
	return events
}

func (l *load) post(ctx context.Context, t *testing.T, gateway *process, events []string) (acknowledged bool) {
	status, reply := gateway.request(ctx, http.MethodPost, "/v1/events", strings.Join(events, "\n"))
	switch {
	case status/100 == 2:
		l.mu.Lock()
		defer l.mu.Unlock()
		l.acknowledged++
		l.events += len(events)
		return true
	case status != 0 && status != http.StatusServiceUnavailable && status != http.StatusTooManyRequests:
		t.Errorf("the gateway answered %d: %s", status, reply)
	}
	return false
}

func (l *load) counts() (ticks, acknowledged, events int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ticks, l.acknowledged, l.events
}
