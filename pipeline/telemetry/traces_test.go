package telemetry

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testtraces"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	traceID    = "4bf92f3577b34da6a3ce929d0e0e4736"
	callerSpan = "00f067aa0ba902b7"
	sampled    = "00-" + traceID + "-" + callerSpan + "-01"
)

// setOTEL leaves only these OTEL_* variables set, given as names and values in turn.
func setOTEL(t testing.TB, variables ...string) {
	for _, v := range os.Environ() {
		if name, _, _ := strings.Cut(v, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
		}
	}
	for pair := range slices.Chunk(variables, 2) {
		t.Setenv("OTEL_"+pair[0], pair[1])
	}
}

func start(t testing.TB, o Options, variables ...string) *Telemetry {
	t.Helper()
	setOTEL(t, variables...)
	o.Market = "berlin"
	tel, err := New(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = tel.Close(context.Background()) })
	return tel
}

func flush(t *testing.T, tel *Telemetry) {
	t.Helper()
	if err := tel.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func task(id string) *schemas.Event { return &schemas.Event{Type: schemas.TaskEvent, ID: id} }

func TestADecisionGoesOnInItsTasksTrace(t *testing.T) {
	for _, protocol := range []string{"http/protobuf", "grpc"} {
		t.Run(protocol, func(t *testing.T) {
			receiver := testtraces.Start(t)
			endpoint := map[string]string{"http/protobuf": receiver.HTTP, "grpc": receiver.GRPC}[protocol]
			tel := start(t, Options{}, "EXPORTER_OTLP_ENDPOINT", endpoint, "EXPORTER_OTLP_PROTOCOL", protocol, "TRACES_SAMPLER_ARG", "0", "SERVICE_NAME", "dispatch")

			arrival := tel.StartRound(Reconciler, 1)
			arrival.Phase(Apply)
			arrival.Link(task("t1"), sampled)
			arrival.Link(&schemas.Event{Type: schemas.WorkerEvent, ID: "t2"}, sampled)
			arrival.Close(Outcome{})
			first := tel.DecisionHeaders(&schemas.Decision{Type: schemas.Assigned, Task: "t1", Round: 1})
			tel.StartRound(Reconciler, 2).Close(Outcome{})
			later := tel.DecisionHeaders(&schemas.Decision{Type: schemas.Revoked, Task: "t1", Round: 2})
			other := tel.DecisionHeaders(&schemas.Decision{Type: schemas.Assigned, Task: "t2", Round: 2})
			flush(t, tel)

			rounds, phases, decisions := receiver.Named("round"), receiver.Named("apply"), receiver.Named("assigned")
			if len(rounds) != 1 || len(phases) != 1 || len(decisions) != 1 || other != nil {
				t.Fatalf("rounds %v, phases %v, decisions %v, another task's headers %v", rounds, phases, decisions, other)
			}
			round, decision := rounds[0], decisions[0]
			if !slices.Equal(round.Links, []string{callerSpan}) || phases[0].Parent != round.ID {
				t.Errorf("round %+v, phase %+v", round, phases[0])
			}
			if decision.Parent != callerSpan || !slices.Equal(decision.Links, []string{round.ID}) ||
				decision.Attributes["service.name"] != "dispatch" || decision.Attributes["muster.market"] != "berlin" {
				t.Errorf("decision %+v", decision)
			}
			if got := TraceparentOf(&stream.Record{Headers: first}); got != "00-"+traceID+"-"+decision.ID+"-01" {
				t.Errorf("traceparent %q", got)
			}
			if got := TraceparentOf(&stream.Record{Headers: later}); !strings.Contains(got, traceID) {
				t.Errorf("a later round's traceparent is %q", got)
			}
		})
	}
}

func TestSampling(t *testing.T) {
	receiver := testtraces.Start(t)
	for _, c := range []struct {
		variables   []string
		least, most int // of 5,000; the default's range is seven deviations wide on each side
	}{
		{nil, 1, 100},
		{[]string{"TRACES_SAMPLER_ARG", "1"}, 5000, 5000},
		{[]string{"TRACES_SAMPLER", "always_on"}, 5000, 5000},
		{[]string{"TRACES_SAMPLER", "always_off"}, 0, 0},
		{[]string{"TRACES_SAMPLER", "ParentBased_TraceIdRatio"}, 5000, 5000},
		{[]string{"TRACES_SAMPLER", "traceidratio", "TRACES_SAMPLER_ARG", "0"}, 0, 0},
		{[]string{"TRACES_SAMPLER", "xray"}, 1, 100},
		{[]string{"TRACES_SAMPLER_ARG", "5"}, 1, 100},
		{[]string{"TRACES_SAMPLER", "always_on", "TRACES_EXPORTER", "None"}, 0, 0},
		{[]string{"TRACES_SAMPLER", "always_on", "TRACES_EXPORTER", "console, OTLP"}, 5000, 5000},
		{[]string{"TRACES_SAMPLER", "always_on", "TRACES_EXPORTER", "console", "EXPORTER_OTLP_ENDPOINT", ""}, 0, 0},
		{[]string{"TRACES_SAMPLER", "always_on", "SDK_DISABLED", "true"}, 0, 0},
		{[]string{"TRACES_SAMPLER", "always_on", "TRACES_EXPORTER", "none"}, 0, 0},
		{[]string{"TRACES_SAMPLER", "always_on", "EXPORTER_OTLP_ENDPOINT", ""}, 0, 0},
	} {
		tel, n := start(t, Options{}, append([]string{"EXPORTER_OTLP_ENDPOINT", receiver.HTTP}, c.variables...)...), 0
		for range 5000 {
			if ctx, _ := tel.Start(t.Context(), "request", ""); Traceparent(ctx) != "" {
				n++
			}
		}
		if n < c.least || n > c.most {
			t.Errorf("%v: %d sampled", c.variables, n)
		}
	}
}

func TestAVariableThatIsNotUnderstoodDrawsOneWarning(t *testing.T) {
	receiver := testtraces.Start(t)
	for _, c := range []struct {
		variable, value string
		warnings        int
	}{
		{"TRACES_SAMPLER_ARG", "NaN", 1},
		{"TRACES_SAMPLER_ARG", "5", 1},
		{"TRACES_SAMPLER", "xray", 1},
		{"TRACES_EXPORTER", "console", 1},
		{"TRACES_EXPORTER", "OTLP", 0},
		{"EXPORTER_OTLP_PROTOCOL", "udp", 1},
		{"EXPORTER_OTLP_PROTOCOL", "HTTP/Protobuf", 0},
		{"SDK_DISABLED", "yes", 1},
		{"RESOURCE_ATTRIBUTES", "team=dispatch,", 1},
	} {
		var logs bytes.Buffer
		tel := start(t, Options{Logs: &logs}, c.variable, c.value, "EXPORTER_OTLP_ENDPOINT", receiver.HTTP)
		if strings.Count(logs.String(), "OTEL_"+c.variable) != c.warnings || tel.tracers.queue == nil {
			t.Errorf("%s=%s: exports: %v; logs: %s", c.variable, c.value, tel.tracers.queue != nil, &logs)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for _, o := range []Options{{LogFormat: "xml"}, {LogLevel: "loud"}} {
		if _, err := New(t.Context(), o); err == nil || !strings.Contains(err.Error(), o.LogFormat+o.LogLevel) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

func TestOnlySampledWellFormedHeadersAreCarried(t *testing.T) {
	for header, want := range map[string]string{sampled: sampled, strings.TrimSuffix(sampled, "1") + "0": "", "junk": "", sampled + strings.Repeat("x", 1000): ""} {
		if got := TraceparentOf(&stream.Record{Headers: []stream.Header{{Key: TraceHeader, Value: []byte(header)}}}); got != want {
			t.Errorf("%.60q: %q", header, got)
		}
	}
}

func TestWhatIsRememberedOfTracesIsBounded(t *testing.T) {
	tel := start(t, Options{})
	round := tel.StartRound(Reconciler, 1)
	const n = 3*tracedTasks + 1
	for i := range n {
		round.Link(task(fmt.Sprint(i)), fmt.Sprintf("00-%s-%016x-01", traceID, i+1))
	}
	if held := len(tel.tasks.newer) + len(tel.tasks.older); held > 2*tracedTasks || len(round.linked) != maxLinks {
		t.Errorf("%d tasks and %d links", held, len(round.linked))
	}
	if tel.DecisionHeaders(&schemas.Decision{Task: fmt.Sprint(n - tracedTasks)}) == nil {
		t.Error("a recent task was forgotten")
	}
}

func TestLogsCarryTheTrace(t *testing.T) {
	var out bytes.Buffer
	tel := start(t, Options{Logs: &out, LogFormat: "json", LogLevel: "warn"})
	ctx, span := tel.Start(t.Context(), "request", sampled)
	defer span.End()
	tel.Logger().InfoContext(ctx, "too quiet")
	tel.Logger().With("role", "router").WarnContext(ctx, "trouble")
	var line map[string]string
	if err := json.Unmarshal(out.Bytes(), &line); err != nil || line["trace_id"] != traceID || line["market"] != "berlin" || line["role"] != "router" {
		t.Errorf("%s: %v", &out, err)
	}
}
