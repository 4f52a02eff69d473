//go:build compat

package compat

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testservers"
)

// marketFlags make a whole working day pass in seconds.
var marketFlags = []string{"--shards", "2", "--round", "100ms", "--default-speed-kmh", "100000", "--default-duration", "400ms", "--default-expiry", "2s"}

// traffic is a producer and a consumer, who stay the same while the market is upgraded.
//
// Each batch has a probe: a worker and a task that suit only each other, so that the loss of either shows.
// The rest is events of every kind from skewed clocks, on which the versions of the rules disagree.
type traffic struct {
	t       *testing.T
	gateway *process
	random  *rand.Rand
	batches int

	cursor   string
	assigned map[string]int // how often, by task
}

func newTraffic(t *testing.T, gateway *process) *traffic {
	return &traffic{t: t, gateway: gateway, random: rand.New(rand.NewPCG(1, 1)), assigned: map[string]int{}}
}

func probe(batch int) string { return fmt.Sprint("probe-", batch) }

func (f *traffic) nextBatch() string {
	f.batches++
	var events strings.Builder
	add := func(kind, id string, skewMs int, fields string) {
		fmt.Fprintf(&events, `{"type":%q,"id":%q,"time":%d%s}`+"\n", kind, id, time.Now().UnixMilli()+int64(skewMs), fields)
	}
	only := fmt.Sprintf(`,"x":%d,"y":1,"skills":[%q]`, f.batches%20, probe(f.batches))
	add("worker", probe(f.batches), 0, only)
	add("task", probe(f.batches), 0, only+`,"expires_at":"2200-01-01T00:00:00Z"`)
	for range 15 {
		r := f.random
		worker, task := fmt.Sprint("w", r.IntN(5)), fmt.Sprint("t", 2*f.batches-r.IntN(12))
		place, skewMs := fmt.Sprintf(`,"x":%d,"y":%d,"skills":["drive"]`, r.IntN(12), r.IntN(12)), r.IntN(600)-500
		switch kind := r.IntN(16); {
		case kind < 3:
			add("worker", worker, skewMs, place+`,"max_tasks":3,"dest_x":1,"dest_y":1`)
		case kind < 4:
			add("worker_left", worker, skewMs, "")
		case kind < 11:
			add("task", task, skewMs, place)
		case kind < 12:
			add("task_cancelled", task, skewMs, "")
		case kind < 14:
			add("task_completed", task, skewMs, "")
		default:
			add("task_declined", task, skewMs, fmt.Sprintf(`,"worker":%q`, worker))
		}
	}
	return events.String()
}

// request gives the body of a reply, and false if there was none or it was not a success.
func (f *traffic) request(method, path, body string) ([]byte, bool) {
	request, err := http.NewRequestWithContext(f.t.Context(), method, f.gateway.url+path, strings.NewReader(body))
	if err != nil {
		f.t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/x-ndjson")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, false
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	return reply, err == nil && response.StatusCode/100 == 2
}

// send returns once one more batch is acknowledged.
func (f *traffic) send() {
	f.t.Helper()
	events := f.nextBatch()
	testservers.Await(f.t, "the gateway takes a batch", func() bool {
		_, ok := f.request(http.MethodPost, "/v1/events", events)
		return ok
	})
}

// flow sends some batches, and after each waits until every probe so far has been assigned, just once.
func (f *traffic) flow(batches int) {
	f.t.Helper()
	for range batches {
		f.send()
		for batch := 1; batch <= f.batches; batch++ {
			testservers.Await(f.t, probe(batch)+" is assigned", func() bool {
				if f.assigned[probe(batch)] == 0 {
					f.readDecisions()
				}
				return f.assigned[probe(batch)] > 0
			})
			if n := f.assigned[probe(batch)]; n != 1 {
				f.t.Fatalf("%s was assigned %d times", probe(batch), n)
			}
		}
	}
}

// readDecisions goes on from the cursor, which one version may have given and another now gets.
func (f *traffic) readDecisions() {
	reply, ok := f.request(http.MethodGet, "/v1/decisions?after="+url.QueryEscape(f.cursor), "")
	var page struct {
		Decisions []struct{ Type, Task string }
		Next      string
	}
	if ok && json.Unmarshal(reply, &page) == nil {
		f.cursor = page.Next
		for _, d := range page.Decisions {
			if d.Type == "assigned" {
				f.assigned[d.Task]++
			}
		}
	}
}
