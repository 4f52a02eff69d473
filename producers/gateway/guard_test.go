package gateway

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

var echoMap = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, "map "+r.URL.Path) })

func TestAnOpenAddressNeedsAToken(t *testing.T) {
	for _, addr := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		server, err := Listen(Options{Addr: addr, Log: new(stream.Kafka)})
		if err == nil {
			server.Close()
		}
		if !errors.Is(err, ErrNeedsToken) {
			t.Errorf("%s: %v", addr, err)
		}
	}
	if _, err := Listen(Options{Addr: "127.0.0.1:0", Token: "from a file\n"}); err == nil {
		t.Error("took a token that no header can carry")
	}
}

func TestTheTokenGuardsAllOfV1(t *testing.T) {
	r := start(t, func(o *Options) { o.Token, o.Map, o.Directory = "sesame", echoMap, fakeDirectory{} })
	for _, path := range []string{"/v1/decisions", "/v1/tasks/t", "/v1/workers/w", "/v1/map/state", "/v1/other", "/x/../v1/map/state", "/v%31/map/state"} {
		r.get(path).want(http.StatusUnauthorized)
	}
	for _, wrong := range []string{"", "Bearer", "Bearer sesam", "Basic sesame", "sesame"} {
		if got := r.post(aWorker, "Authorization", wrong).want(http.StatusUnauthorized); got.header.Get("WWW-Authenticate") == "" {
			t.Error("no challenge")
		}
	}
	r.wantStored(0)
	r.post(aWorker, "Authorization", "bearer sesame", "Host", "dispatch.example").want(http.StatusAccepted)
	r.get("/v1/map/state", "Authorization", "Bearer sesame").want(http.StatusOK, "map /v1/map/state")
	for _, path := range []string{"/", "/map.js", "/healthz", "/readyz", "/metrics", "/openapi.json"} {
		r.get(path).want(http.StatusOK)
	}
}

func TestAnyOfSeveralTokensWillDo(t *testing.T) {
	r := start(t, func(o *Options) { o.Token = "fresh  stale " })
	for _, token := range []string{"fresh", "stale"} {
		r.get("/v1/decisions", "Authorization", "Bearer "+token).want(http.StatusOK)
	}
	for _, wrong := range []string{"", "other", "fresh  stale"} {
		r.get("/v1/decisions", "Authorization", "Bearer "+wrong).want(http.StatusUnauthorized)
	}
	if CheckAccess("127.0.0.1:0", " ") == nil {
		t.Error("took a space for a token")
	}
}

func TestAShortTokenDrawsAWarningThatDoesNotRepeatIt(t *testing.T) {
	var logs strings.Builder
	warnOfTokens(strings.Repeat("x", 24)+" "+strings.Repeat("x", 23), slog.New(slog.NewTextHandler(&logs, nil)))
	if got := logs.String(); strings.Count(got, "short enough") != 1 || !strings.Contains(got, "position=2") || strings.Contains(got, "xx") {
		t.Error(got)
	}
}

func TestOnlySeveralTokensDrawAWarningThatAllAreAccepted(t *testing.T) {
	long := strings.Repeat("x", safeTokenBytes)
	for tokens, want := range map[string]int{"": 0, long + " ": 0, long + " y" + long: 1} {
		var logs strings.Builder
		warnOfTokens(tokens, slog.New(slog.NewTextHandler(&logs, nil)))
		if got := logs.String(); strings.Count(got, "WARN") != want || strings.Count(got, "tokens=2") != want {
			t.Errorf("%q: the log has %q", tokens, got)
		}
	}
}

// The map's own router must never be shown a path under /v1/ that has passed no guard.
func TestAnEscapedSlashDoesNotReachTheMapsData(t *testing.T) {
	r := start(t, func(o *Options) { o.Token, o.Map = "sesame", echoMap })
	r.get("/v1%2Fmap/state").want(http.StatusUnauthorized)
}

func TestOtherSitesCannotDriveTheGateway(t *testing.T) {
	r := start(t, func(o *Options) { o.Map = echoMap })
	r.post(aWorker, "Sec-Fetch-Site", "cross-site").want(http.StatusForbidden)
	r.post(aWorker, "Sec-Fetch-Site", "same-site").want(http.StatusForbidden) // another port of localhost
	r.post(aWorker, "Origin", "https://other.example").want(http.StatusForbidden)
	r.post(aWorker, "Origin", "null").want(http.StatusForbidden)
	r.post(aWorker, "Content-Type", "text/plain").want(http.StatusUnsupportedMediaType)
	for _, rebound := range []string{"other.example:8080", "localhost.other.example", "127.0.0.1.other.example"} {
		r.post(aWorker, "Host", rebound, "Origin", "http://"+rebound, "Sec-Fetch-Site", "same-origin").want(http.StatusForbidden)
		r.get("/v1/decisions", "Host", rebound).want(http.StatusForbidden)
		r.get("/v1/map/state", "Host", rebound).want(http.StatusForbidden)
	}
	preflight := r.do(http.MethodOptions, "/v1/events", "", "Origin", "https://other.example").want(http.StatusMethodNotAllowed)
	if preflight.header.Get("Access-Control-Allow-Origin") != "" || preflight.header.Get("Allow") != "POST" {
		t.Errorf("preflight: %v", preflight.header)
	}
	r.wantStored(0)
	for _, local := range []string{"localhost:8080", "LOCALHOST", "[::1]:8080", "127.0.0.1"} {
		r.post(aWorker, "Host", local, "Origin", "http://"+local, "Sec-Fetch-Site", "same-origin").want(http.StatusAccepted)
	}
}
