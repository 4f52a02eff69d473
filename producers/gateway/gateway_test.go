package gateway

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/muster-dispatch/muster/internal/testmarket"
)

// rig is a gateway on loopback. Each reply that it gets is checked against openapi.json.
type rig struct {
	*testmarket.Market
	t    *testing.T
	url  string
	stop func()
}

func start(t *testing.T, configure func(*Options)) *rig {
	t.Helper()
	m := testmarket.Start(t)
	o := Options{Addr: "127.0.0.1:0", Log: m.Log, Market: m.Market}
	if configure != nil {
		configure(&o)
	}
	server, err := Listen(o)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := server.Serve(ctx); err != nil {
			t.Error(err)
		}
	})
	r := &rig{Market: m, t: t, url: "http://" + server.Addr(), stop: func() { cancel(); serving.Wait() }}
	t.Cleanup(r.stop)
	return r
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   []byte
}

// do takes headers as keys and values in turn.
func (r *rig) do(method, path, body string, headers ...string) reply {
	r.t.Helper()
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body))
	if err != nil {
		r.t.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host, request.Close = request.Header.Get("Host"), true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	got := reply{t: r.t, status: response.StatusCode, header: response.Header}
	if got.body, err = io.ReadAll(response.Body); err != nil {
		r.t.Fatal(err)
	}
	checkAgainstOpenAPI(r.t, request, got)
	return got
}

func (r *rig) get(path string, headers ...string) reply {
	r.t.Helper()
	return r.do(http.MethodGet, path, "", headers...)
}

func (r *rig) post(body string, headers ...string) reply {
	r.t.Helper()
	return r.do(http.MethodPost, "/v1/events", body, append([]string{"Content-Type", "application/json"}, headers...)...)
}

func (r *rig) wantStored(n int) {
	r.t.Helper()
	if got := len(r.Arrivals()); got != n {
		r.t.Errorf("%d events were stored, want %d", got, n)
	}
}

func (r reply) want(status int, parts ...string) reply {
	r.t.Helper()
	if r.status != status {
		r.t.Errorf("status %d, want %d: %.500s", r.status, status, r.body)
	}
	if kind := r.header.Get("Content-Type"); r.status >= 400 && kind != "application/problem+json" {
		r.t.Errorf("status %d came as %s", r.status, kind)
	}
	for _, part := range parts {
		if !bytes.Contains(r.body, []byte(part)) {
			r.t.Errorf("no %q in %.500s", part, r.body)
		}
	}
	return r
}

func (r reply) into(value any) {
	r.t.Helper()
	if err := json.Unmarshal(r.body, value); err != nil {
		r.t.Fatal(err)
	}
}

const aWorker = `{"type":"worker","id":"w1","lat":52.5,"lon":13.4}`
