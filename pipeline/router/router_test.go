package router_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/internal/notice"
	"github.com/muster-dispatch/muster/pipeline/router"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

var (
	later = testmarket.LaterSchema(schemas.EventSchemas())
	left  = schemas.Event{Type: schemas.WorkerLeft, ID: "w", Time: 1e12}
)

// rig is a market with one partition of arrivals, and a schema registry.
type rig struct {
	*pipeline.Market
	t        *testing.T
	registry *testmarket.Registry
	logs     bytes.Buffer // read it only once the router has stopped
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r, servers := &rig{t: t, registry: testmarket.StartRegistry(t)}, testservers.Start(t)
	registry, err := arrival.NewRegistry(r.registry.URL)
	must(t, err)
	tel, err := telemetry.New(t.Context(), telemetry.Options{Logs: &r.logs})
	must(t, err)
	env := pipeline.Env{Log: servers.Log(t), Decoder: &arrival.Decoder{Registry: registry}, Telemetry: tel}
	spec := pipeline.Spec{Layout: pipeline.Layout{Grid: grid.Grid{Shards: 1, CellKm: 1}}, Partitions: 1, Settings: model.DefaultSettings()}
	r.Market, err = pipeline.Ensure(t.Context(), env, servers.Market, spec)
	must(t, err)
	return r
}

// joinLaterMuster does what a later muster does as it starts.
func (r *rig) joinLaterMuster() {
	must(r.t, notice.Post(r.t.Context(), r.Log, r.Topics, append(schemas.EventSchemas(), later.Source)))
}

func (r *rig) send(values ...[]byte) {
	for _, value := range values {
		must(r.t, r.Log.Append(r.t.Context(), r.Topics.Arrivals, []stream.Record{{Value: value}}))
	}
}

func (r *rig) end(topic string) int64 {
	_, end, err := r.Log.Bounds(r.t.Context(), topic, 0)
	must(r.t, err)
	return end
}

func (r *rig) committed() int64 {
	at, _, err := r.Log.Committed(r.t.Context(), stream.Group(r.Name, string(telemetry.Router)), r.Topics.Arrivals, 0)
	must(r.t, err)
	return at.Offset
}

// route runs a router until it fails, or has passed all that was sent.
func (r *rig) route() error {
	ctx, cancel := context.WithCancel(r.t.Context())
	stopped := make(chan error, 1)
	go func() { stopped <- router.Run(ctx, r.Market) }()
	testservers.Await(r.t, "the router stops or catches up", func() bool { return len(stopped) > 0 || r.committed() == r.end(r.Topics.Arrivals) })
	cancel()
	return <-stopped
}

func framed(id uint32, body []byte) []byte {
	return append(binary.BigEndian.AppendUint32([]byte{0}, id), body...)
}

func withField(name string) []byte {
	return fmt.Appendf(nil, `{"type":"worker_left","id":"w","time":0,%q:"red"}`, name)
}

func ofType(name string) []byte { return fmt.Appendf(nil, `{"type":%q,"id":"w","time":0}`, name) }

func laterBody() []byte { return testmarket.LaterBody(schemas.EventSchemas(), left.AppendAvro(nil)) }

func TestALaterMustersEventIsLeftForIt(t *testing.T) {
	for want, event := range map[string]func(*rig) []byte{
		"has a newer schema":                     func(*rig) []byte { return append([]byte(later.Start), laterBody()...) },
		"has the field colour":                   func(*rig) []byte { return withField(testmarket.LaterField) },
		`has the type "painted"`:                 func(*rig) []byte { return ofType(testmarket.LaterType) },
		"offset 1 has the field colour, which a": func(r *rig) []byte { return framed(r.registry.Add("events", later.Source), laterBody()) },
	} {
		t.Run(want, func(t *testing.T) {
			r := newRig(t)
			r.joinLaterMuster()
			r.send(left.AppendAvro(nil), event(r))
			if err := r.route(); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "upgrade") {
				t.Errorf("the router stopped with %v", err)
			}
			if at, rejected := r.committed(), r.end(r.Topics.Rejected); at > 1 || rejected > 0 {
				t.Errorf("the router went on to offset %d, and rejected %d", at, rejected)
			}
		})
	}
}

func TestAForeignRecordNeverBlocksAPartition(t *testing.T) {
	r := newRig(t)
	// Until a later muster has joined, what only it would know is as foreign as anything else.
	r.send(append([]byte(later.Start), laterBody()...), withField(testmarket.LaterField), ofType(testmarket.LaterType))
	must(t, r.route())
	r.joinLaterMuster()
	r.joinLaterMuster()
	r.send([]byte("\xc3\x01a fingerprint of nothing"), withField("color"), ofType("paint"), framed(1<<31, nil), framed(5, nil))
	must(t, r.route())
	if rejected, notices := r.end(r.Topics.Rejected), r.end(r.Topics.Market)-1; rejected != 8 || notices != 1 {
		t.Errorf("%d records of 8 are rejected, and there are %d notices", rejected, notices)
	}
	if s, err := r.Settings(t.Context()); err != nil || s.Algorithm != model.DefaultSettings().Algorithm {
		t.Errorf("after a notice the settings are %+v, %v", s, err)
	}
}

func TestAProducersOwnFieldCostsOneWarning(t *testing.T) {
	r := newRig(t)
	event := framed(r.registry.Add("events", later.Source), laterBody())
	r.send(event, event, event)
	must(t, r.route())
	if rejected, warnings := r.end(r.Topics.Rejected), strings.Count(r.logs.String(), testmarket.LaterField); rejected != 0 || warnings != 1 {
		t.Errorf("%d are rejected, and the log has:\n%s", rejected, &r.logs)
	}
}
