// Package testtraces is an OTLP receiver on loopback, for tests. It speaks the
// protocol's HTTP and gRPC forms with the generated code that collectors use.
package testtraces

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	common "go.opentelemetry.io/proto/otlp/common/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
)

// Span is a span as it was received. Ids are in hexadecimal.
type Span struct {
	Name, Trace, ID, Parent string
	Links                   []string          // span ids
	Attributes              map[string]string // those that are text, with the resource's
}

// Receiver collects spans until the test ends.
type Receiver struct {
	collector.UnimplementedTraceServiceServer
	HTTP, GRPC string // for OTEL_EXPORTER_OTLP_ENDPOINT

	mu    sync.Mutex
	spans []Span
}

// Start starts a Receiver.
func Start(t testing.TB) *Receiver {
	t.Helper()
	r := &Receiver{}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/traces", func(_ http.ResponseWriter, request *http.Request) {
		var export collector.ExportTraceServiceRequest
		body, err := io.ReadAll(request.Body)
		if err != nil {
			return // the sender died
		}
		if err := proto.Unmarshal(body, &export); err != nil {
			t.Errorf("not OTLP: %v", err)
		}
		_, _ = r.Export(request.Context(), &export)
	})
	web := httptest.NewServer(mux)
	t.Cleanup(web.Close)

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	rpc := grpc.NewServer()
	collector.RegisterTraceServiceServer(rpc, r)
	go func() { _ = rpc.Serve(listener) }()
	t.Cleanup(rpc.Stop)

	r.HTTP, r.GRPC = web.URL, "http://"+listener.Addr().String()
	return r
}

// Export implements OTLP's trace service.
func (r *Receiver) Export(_ context.Context, export *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, resource := range export.ResourceSpans {
		for _, scope := range resource.ScopeSpans {
			for _, s := range scope.Spans {
				span := Span{
					Name: s.Name, Trace: hex.EncodeToString(s.TraceId), ID: hex.EncodeToString(s.SpanId), Parent: hex.EncodeToString(s.ParentSpanId),
					Attributes: texts(resource.Resource.Attributes, s.Attributes),
				}
				for _, link := range s.Links {
					span.Links = append(span.Links, hex.EncodeToString(link.SpanId))
				}
				r.spans = append(r.spans, span)
			}
		}
	}
	return &collector.ExportTraceServiceResponse{}, nil
}

func texts(lists ...[]*common.KeyValue) map[string]string {
	m := map[string]string{}
	for _, list := range lists {
		for _, pair := range list {
			m[pair.Key] = pair.Value.GetStringValue()
		}
	}
	return m
}

// Named gives the spans received so far that have the name.
func (r *Receiver) Named(name string) []Span {
	r.mu.Lock()
	defer r.mu.Unlock()
	var spans []Span
	for _, s := range r.spans {
		if s.Name == name {
			spans = append(spans, s)
		}
	}
	return spans
}
