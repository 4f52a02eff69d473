package cli

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/internal/testtraces"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// startUp runs 'muster up' on the servers, and gives the process and its HTTP address.
func startUp(t *testing.T, s testservers.Servers, variables []string, args ...string) (*daemon.Process, string) {
	t.Helper()
	addr := daemon.FreeAddr()
	up := []string{"muster", "up", "--kafka", s.Kafka, "--redis", s.Redis, "--market", s.Market, "--listen", addr}
	p := &daemon.Process{
		Command: slices.Concat([]string{"env"}, variables, up, args),
		LogFile: filepath.Join(t.TempDir(), "log"), Ready: daemon.Listening(addr),
	}
	if err := p.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if p.Kill(); t.Failed() {
			t.Log(p.Tail())
		}
	})
	return p, addr
}

func postEvents(t *testing.T, addr, body, traceparent string) (status int) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+addr+"/v1/events", strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = http.Header{"Content-Type": {"application/x-ndjson"}, "Traceparent": {traceparent}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestATraceRunsFromTheGatewayToTheWebhook(t *testing.T) {
	t.Parallel()
	const trace, caller = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
	s, receiver, hook := testservers.Start(t), testtraces.Start(t), testmarket.StartWebhook(t, nil)
	otel := []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + receiver.HTTP, "OTEL_TRACES_SAMPLER_ARG=0"}
	// In three processes, the trace has no way but Kafka.
	front, addr := startUp(t, s, otel, "--roles", "gateway,router", "--round", "50ms")
	middle, _ := startUp(t, s, otel, "--roles", "matcher,reconciler")
	back, _ := startUp(t, s, otel, "--roles", "notifier", "--webhook", hook.URL, "--webhook-secret", testmarket.Secret)

	postEvents(t, addr, `{"type":"worker","id":"w","x":0,"y":0}`, "")
	postEvents(t, addr, `{"type":"task","id":"t","x":1,"y":0}`, "00-"+trace+"-"+caller+"-01")
	testservers.Await(t, "the webhook hears", func() bool { return len(hook.Taken()) > 0 })
	for _, p := range []*daemon.Process{front, middle, back} {
		if !p.Stop() { // which exports what is queued
			t.Fatal("a process did not stop cleanly")
		}
	}

	parent, path := caller, map[string]testtraces.Span{}
	for _, name := range []string{"POST /v1/events", "assigned", "deliver"} {
		spans := receiver.Named(name)
		if len(spans) != 1 || spans[0].Trace != trace || spans[0].Parent != parent {
			t.Fatalf("want one span %q under %s, got %+v", name, parent, spans)
		}
		parent, path[name] = spans[0].ID, spans[0]
	}
	if got := hook.Taken()[0].Request.Header.Get("traceparent"); got != "00-"+trace+"-"+parent+"-01" {
		t.Errorf("the webhook got traceparent %q", got)
	}
	if rounds := receiver.Named("round"); len(rounds) != 1 || !slices.Equal(rounds[0].Links, []string{path["POST /v1/events"].ID}) {
		t.Errorf("rounds: %+v", rounds)
	}
}

func TestTheGatewayFollowsTheServiceArea(t *testing.T) {
	t.Parallel()
	s := testservers.Start(t)
	_, addr := startUp(t, s, nil, "--roles", "gateway", "--area", "plane:0,0,10,10")
	const farOut = `{"type":"task","id":"t","x":50,"y":50}`
	if status := postEvents(t, addr, farOut, ""); status != http.StatusUnprocessableEntity {
		t.Fatalf("status %d", status)
	}
	wantClient(t, clientCommand(t, &testmarket.Market{Servers: s}, "set", "--area", "plane:0,0,100,100"), "", 0)
	testservers.Await(t, "the gateway takes the task", func() bool { return postEvents(t, addr, farOut, "") == http.StatusAccepted })
}

func TestAKilledNotifierLosesAndReordersNothing(t *testing.T) {
	t.Parallel()
	m, decisions := testmarket.Start(t), testmarket.History(rand.New(rand.NewPCG(5, 6)), 150)
	var killed atomic.Bool
	var requests atomic.Int64
	hook := testmarket.StartWebhook(t, func(_ http.ResponseWriter, d testmarket.Delivery) int {
		switch {
		case d.ID == "d40" && !killed.Load(): // parked, with what follows it
			return http.StatusBadRequest
		case d.ID == "d149" && !killed.Load(): // taken, perhaps, but never answered
			<-d.Request.Context().Done()
			return http.StatusBadGateway
		case requests.Add(1)%40 == 0:
			return http.StatusInternalServerError
		}
		return http.StatusOK
	})
	decisions[149] = testmarket.Assigned(149, "last", "loner")
	m.Decide(decisions...)
	args := []string{"--roles", "notifier", "--webhook", "hook=" + hook.URL, "--webhook-secret", testmarket.Secret}
	first, _ := startUp(t, m.Servers, nil, args...)
	testservers.Await(t, "the offset has passed what is parked", func() bool {
		at, _, _ := m.Log.Committed(t.Context(), stream.Group(m.Market, "notifier.hook"), m.Topics.Assignments, 0)
		return at.Offset == 149
	})
	first.Kill()
	killed.Store(true)
	before := len(hook.IDs())

	startUp(t, m.Servers, nil, args...)
	testservers.Await(t, fmt.Sprintf("the %d others arrive", len(decisions)-before), func() bool { return len(hook.IDs()) == len(decisions) })
	hook.CheckOrder(t, decisions)
}
