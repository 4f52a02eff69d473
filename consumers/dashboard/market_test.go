package dashboard

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/explain"
	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/matcher"
	"github.com/muster-dispatch/muster/pipeline/reconciler"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/producers/gateway"
	"github.com/muster-dispatch/muster/producers/publisher"
	"github.com/muster-dispatch/muster/schemas"
)

// market is a live market of four shards, and a gateway that shares nothing with its stages but Kafka.
type market struct {
	t       *testing.T
	servers testservers.Servers
	stages  *pipeline.Market

	addr, token string
	stopGateway func()
	answering   sync.RWMutex // lock it to make the map hang
}

func newMarket(t *testing.T, token string) *market {
	m := &market{t: t, servers: testservers.Start(t), addr: "127.0.0.1:0", token: token}
	settings := model.DefaultSettings()
	settings.Algorithm, settings.Round = "greedy", 50*time.Millisecond
	var err error
	m.stages, err = pipeline.Ensure(t.Context(), pipeline.Env{Log: m.servers.Log(t)}, m.servers.Market, pipeline.Spec{
		Layout:     pipeline.Layout{Grid: grid.Grid{Shards: 4, CellKm: 5}, RadiusKm: settings.Defaults.RadiusKm, Retention: time.Hour},
		Partitions: 2, Settings: settings,
	})
	must(t, err)
	m.startGateway()
	return m
}

func (m *market) startStages() (stop func()) {
	store := m.servers.Store(m.t)
	return m.run(
		func(ctx context.Context) error { return router.Run(ctx, m.stages) },
		func(ctx context.Context) error { return matcher.Run(ctx, m.stages, store) },
		func(ctx context.Context) error { return reconciler.Run(ctx, m.stages, reconciler.Options{}) },
	)
}

// startGateway keeps to the address of the last one.
func (m *market) startGateway() {
	own, err := pipeline.Open(m.t.Context(), pipeline.Env{Log: m.servers.Log(m.t)}, m.servers.Market)
	must(m.t, err)
	v := view.New(own)
	dashboard := New(own, v)
	mayHang := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.answering.RLock()
		defer m.answering.RUnlock()
		dashboard.ServeHTTP(w, r)
	})
	server, err := gateway.Listen(gateway.Options{
		Addr: m.addr, Token: m.token, Log: own.Log, Market: own.Name, Map: mayHang, Directory: explain.NewDirectory(own, v),
	})
	must(m.t, err)
	m.addr = server.Addr()
	m.stopGateway = m.run(server.Serve, func(ctx context.Context) error { v.Run(ctx); return nil })
}

func (m *market) run(jobs ...func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(m.t.Context())
	var running sync.WaitGroup
	for _, job := range jobs {
		running.Go(func() {
			if err := job(ctx); err != nil && ctx.Err() == nil {
				m.t.Error(err)
			}
		})
	}
	stop = func() { cancel(); running.Wait() }
	m.t.Cleanup(stop)
	return stop
}

func (m *market) send(lines ...string) {
	m.t.Helper()
	must(m.t, publisher.New(m.stages.Log, m.stages.Name).Publish(m.t.Context(), parse(m.t, schemas.TimeOf(time.Now()), lines...)...))
}

// get decodes the answer into value, if that is not nil.
func (m *market) get(path, token string, value any) (status int, header http.Header) {
	m.t.Helper()
	request, err := http.NewRequestWithContext(m.t.Context(), http.MethodGet, "http://"+m.addr+path, nil)
	must(m.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	must(m.t, err)
	defer response.Body.Close()
	if value != nil {
		must(m.t, json.NewDecoder(response.Body).Decode(value))
	}
	return response.StatusCode, response.Header
}

func (m *market) await(what string, done func(*frame) bool) (f *frame) {
	m.t.Helper()
	testservers.Await(m.t, what, func() bool {
		f = &frame{overview: new(overview)}
		status, _ := m.get("/v1/map/frame", m.token, f)
		return status == http.StatusOK && done(f)
	})
	return f
}

// contest has two shards want the one worker, who stands between their tasks. Task "near" wins.
func (m *market) contest() *frame {
	m.t.Helper()
	m.send(
		`{"type":"task","id":"near","x":4,"y":1,"skills":["gas"]}`,
		`{"type":"task","id":"far","x":8,"y":1,"skills":["gas"]}`,
	)
	m.await("both tasks are pending", func(f *frame) bool { return f.Counts.Pending == 2 })
	m.send(`{"type":"worker","id":"ada","x":5,"y":2,"skills":["gas"],"speed_kmh":1}`)
	return m.await("one is assigned", func(f *frame) bool { return f.Counts.Stops == 1 })
}

func parse(t *testing.T, now schemas.Time, lines ...string) (events []schemas.Event) {
	t.Helper()
	for _, line := range lines {
		e, err := schemas.ParseEvent([]byte(line), schemas.Some(now))
		must(t, err)
		events = append(events, e)
	}
	return events
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
