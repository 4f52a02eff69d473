// Package tracing_test holds tracing to its two promises: that it changes no
// decision, and that it costs little.
package tracing_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testtraces"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/producers/gateway"
	"github.com/muster-dispatch/muster/producers/generate"
	"github.com/muster-dispatch/muster/schemas"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// requests gives a city's events as request bodies.
func requests(t testing.TB, workers, eventsEach int) (bodies [][]byte) {
	city := generate.DefaultCity()
	city.Start, city.Span = schemas.TimeOf(time.Date(2025, 3, 3, 9, 0, 0, 0, time.UTC)), 30*time.Minute
	city.Workers, city.OrdersPerHour, city.Reporting, city.ReportEvery = workers, float64(2*workers), 1, 3*time.Minute
	events, err := city.Events()
	check(t, err)
	for batch := range slices.Chunk(slices.Collect(events), eventsEach) {
		var body []byte
		for i := range batch {
			body = append(batch[i].AppendJSON(body), '\n')
		}
		bodies = append(bodies, body)
	}
	return bodies
}

// dispatch posts the bodies to a fresh market's gateway, runs the stages on the
// events' clock, and gives the decisions. An empty receiver turns tracing off.
func dispatch(t testing.TB, s testservers.Servers, bodies [][]byte, receiver, ratio string) (decisions []byte) {
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", receiver)
	t.Setenv("OTEL_TRACES_SAMPLER_ARG", ratio)
	ctx := t.Context()
	s.Market = s.NewMarket(t)
	tel, err := telemetry.New(ctx, telemetry.Options{Market: s.Market})
	check(t, err)
	log := s.Log(t)
	o := replay.Options{Settings: model.DefaultSettings(), Shards: 2}
	o.Settings.Round = time.Minute
	market, err := staged.Create(ctx, pipeline.Env{Log: log, Telemetry: tel}, s.Market, o)
	check(t, err)

	post(t, gateway.Options{Addr: "127.0.0.1:0", Log: log, Market: s.Market, Telemetry: tel}, bodies)
	_, err = staged.Dispatch(ctx, market, s.Store(t), o, func(d *schemas.Decision) error {
		decisions = append(d.AppendJSON(decisions), '\n')
		return nil
	})
	check(t, err)
	check(t, tel.Close(ctx))
	return decisions
}

func post(t testing.TB, o gateway.Options, bodies [][]byte) {
	server, err := gateway.Listen(o)
	check(t, err)
	ctx, stop := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	defer serving.Wait()
	defer stop()
	serving.Go(func() { _ = server.Serve(ctx) }) // a failure shows in the replies
	for _, body := range bodies {
		response, err := http.Post("http://"+server.Addr()+"/v1/events", "application/x-ndjson", bytes.NewReader(body))
		check(t, err)
		reply, err := io.ReadAll(response.Body)
		if _ = response.Body.Close(); err != nil || response.StatusCode != http.StatusAccepted {
			t.Fatalf("%s: %v", reply, err)
		}
	}
}

func TestTracingChangesNoDecision(t *testing.T) {
	s, receiver, bodies := testservers.Start(t), testtraces.Start(t), requests(t, 30, 5)
	plain, traced := dispatch(t, s, bodies, "", ""), dispatch(t, s, bodies, receiver.HTTP, "1")
	if !bytes.Equal(plain, traced) {
		t.Errorf("without tracing:\n%s\nwith it:\n%s", plain, traced)
	}
	if len(receiver.Named("assigned")) == 0 {
		t.Error("no assignment was traced")
	}
}

// BenchmarkTracing reports medians of CPU time over that of a run without
// tracing: at the default sampling, with everything sampled, and, to show the
// noise, of a second run without. The runs take turns to go first.
func BenchmarkTracing(b *testing.B) {
	for _, eventsEach := range []int{1, 100} {
		b.Run(fmt.Sprint("events_a_request=", eventsEach), func(b *testing.B) {
			s, receiver, bodies := testservers.Start(b), testtraces.Start(b), requests(b, 400, eventsEach)
			runs := []struct{ name, receiver, ratio string }{{"off", "", ""}, {"again", "", ""}, {"default", receiver.HTTP, ""}, {"all", receiver.HTTP, "1"}}
			ratios := map[string][]float64{}
			for turn := 0; b.Loop(); turn++ {
				seconds := map[string]float64{}
				for i := range runs {
					run := runs[(turn+i)%len(runs)]
					seconds[run.name] = cpuSeconds(b, func() { dispatch(b, s, bodies, run.receiver, run.ratio) })
				}
				for _, run := range runs[1:] {
					ratios[run.name] = append(ratios[run.name], seconds[run.name]/seconds["off"])
				}
			}
			for name, all := range ratios {
				slices.Sort(all)
				b.ReportMetric(all[len(all)/2], name+"/off")
			}
		})
	}
}

func cpuSeconds(t testing.TB, work func()) float64 {
	used := func() time.Duration {
		var usage syscall.Rusage
		check(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	runtime.GC()
	before := used()
	work()
	return (used() - before).Seconds()
}
