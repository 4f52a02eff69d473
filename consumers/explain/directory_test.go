package explain_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/muster-dispatch/muster/consumers/explain"
	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/producers/gateway"
	"github.com/muster-dispatch/muster/schemas"
)

// hastyClock can be put forward.
type hastyClock struct {
	pipeline.Clock
	ahead atomic.Int64
}

func (c *hastyClock) Now() time.Time { return c.Clock.Now().Add(time.Duration(c.ahead.Load())) }

// liveMarket is a market on the wall's clock, behind a gateway.
type liveMarket struct {
	*testrecord.Market
	clock    *hastyClock // the gateway's
	addr     string
	document *openapi3.T
}

func startLive(t *testing.T) *liveMarket {
	t.Helper()
	servers, o := testservers.Start(t), testkit.Options("best")
	o.Settings.Round = 0
	spec := pipeline.Spec{Layout: pipeline.Layout{Grid: o.Grid(), RadiusKm: o.Settings.Defaults.RadiusKm}, Partitions: 1, Settings: o.Settings}
	m := testrecord.Must(pipeline.Ensure(t.Context(), pipeline.Env{Log: servers.Log(t)}, servers.Market, spec))(t)
	l := &liveMarket{Market: &testrecord.Market{Market: m, Servers: servers, T: t}, clock: &hastyClock{Clock: m.Clock}}
	l.Start(nil)

	seen := *m
	seen.Clock = l.clock
	v := view.New(&seen)
	server := testrecord.Must(gateway.Listen(gateway.Options{Addr: "127.0.0.1:0", Log: m.Log, Market: m.Name, Directory: explain.NewDirectory(&seen, v)}))(t)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { v.Run(t.Context()) })
	running.Go(func() { _ = server.Serve(t.Context()) })
	l.addr = server.Addr()
	_, document := l.fetch("/openapi.json")
	l.document = testrecord.Must(openapi3.NewLoader().LoadFromData(document))(t)
	return l
}

func (l *liveMarket) fetch(path string) (int, []byte) {
	request := testrecord.Must(http.NewRequestWithContext(context.Background(), http.MethodGet, "http://"+l.addr+path, nil))(l.T)
	response := testrecord.Must(http.DefaultClient.Do(request))(l.T) //nolint:bodyclose // on the next line
	defer response.Body.Close()
	return response.StatusCode, testrecord.Must(io.ReadAll(response.Body))(l.T)
}

// send publishes events, stamped now, and waits until so many decisions are out.
func (l *liveMarket) send(decisions int64, lines string) {
	l.T.Helper()
	var events []schemas.Event
	for _, e := range testkit.Parse(l.T, lines) {
		if e.Time = schemas.TimeOf(time.Now()); e.Task != nil && e.Task.ExpiresAt.Set {
			e.Task.ExpiresAt.Value = e.Time - 1 // before any round, however soon that comes
		}
		events = append(events, e)
	}
	testrecord.Must(0, staged.Publish(l.T.Context(), l.Market.Market, testkit.InOrder(events)))(l.T)
	testservers.Await(l.T, "the decisions are out", func() bool { return l.End(l.Topics.Assignments) >= decisions })
}

// want asks once, and holds the answer against the OpenAPI document.
func (l *liveMarket) want(kind, id string, parts ...string) {
	l.T.Helper()
	status, body := l.fetch("/v1/" + strings.ToLower(kind) + "s/" + url.PathEscape(id))
	var answer map[string]any
	testrecord.Must(0, json.Unmarshal(body, &answer))(l.T)
	schema := l.document.Components.Schemas[kind].Value
	schema.AdditionalProperties.Has = new(false)
	if err := schema.VisitJSON(answer); err != nil || status != http.StatusOK {
		l.T.Fatalf("%s %s gave %d, %s: %v", kind, id, status, body, err)
	}
	for _, part := range parts {
		if !strings.Contains(string(body), part) {
			l.T.Errorf("%s %s lacks %s: %s", kind, id, part, body)
		}
	}
}

func TestTheGatewayTellsOfTasksAndWorkers(t *testing.T) {
	t.Parallel()
	l := startLive(t)
	if status, _ := l.fetch("/v1/tasks/job"); status != http.StatusNotFound {
		t.Errorf("an unknown task gave %d", status)
	}
	l.send(1, ann+`
		{"type":"worker","id":"bob","x":1,"y":1}
		{"type":"task","id":"a/b ü","x":1,"y":0,"skills":["roof"]}
		{"type":"task","id":"job","x":5,"y":0,"skills":["gas"]}`)
	l.want("Task", "job", `"status":"assigned"`, `"crew":["ann"]`, `"budget":100`, "is paid 5.")
	l.want("Task", "a/b ü", `"status":"pending"`, `"reason":"missing_skill"`, "2 workers were in reach", "short of roof")
	l.want("Worker", "ann", `"status":"assigned"`, `"stops":[{"task":"job"`, `"skills":["gas"]`)
	l.want("Worker", "bob", `"status":"idle"`, `"position":{"x":1,"y":1}`, `"stops":[]`)

	l.send(2, `
		{"type":"task_cancelled","id":"a/b ü"}
		{"type":"worker_left","id":"bob"}
		{"type":"task","id":"far","x":500,"y":0,"expires_at":"2026-01-05T08:00:00Z"}`)
	l.want("Task", "a/b ü", `"status":"cancelled"`)
	l.want("Task", "far", `"status":"expired"`, `"reason":"too_late"`, "had expired before a round")
	l.want("Worker", "bob", `"status":"left"`)

	// No round is held while nothing is pending, and the plans go on.
	l.clock.ahead.Store(int64(10 * time.Minute))
	l.want("Worker", "ann", `"status":"working"`, `"position":{"x":5,"y":0},"terms"`)
	l.clock.ahead.Store(int64(time.Hour))
	l.want("Worker", "ann", `"status":"idle"`, `"position":{"x":5,"y":0}`, `"stops":[]`)
	l.want("Task", "job", `"status":"done"`)
}
