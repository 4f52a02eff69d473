package gateway

import (
	"context"
	_ "embed"
	"net/http"
	"path"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/producers/publisher"
	"github.com/muster-dispatch/muster/schemas"
)

//go:embed openapi.json
var openAPI []byte

// handler holds what the routes share.
type handler struct {
	Options
	publisher  *publisher.Publisher
	subscriber *subscriber.Subscriber
	mux        *http.ServeMux
	guard      guard
	readiness  readiness
	area       atomic.Pointer[schemas.Area]
	stopping   <-chan struct{}

	posts, reads, polls slots
	bodyBytes           *semaphore.Weighted
}

// route is one method on one path. Its function either answers, or gives a problem.
type route struct {
	method, path string
	serve        func(http.ResponseWriter, *http.Request) *problem
}

func (h *handler) routes() []route {
	routes := []route{
		{http.MethodGet, "/healthz", getHealth},
		{http.MethodGet, "/readyz", h.getReadiness},
		{http.MethodGet, "/metrics", plain(h.Telemetry.Metrics())},
	}
	if h.Log == nil {
		return routes
	}
	return append(routes,
		route{http.MethodGet, "/openapi.json", getOpenAPI},
		route{http.MethodPost, "/v1/events", h.postEvents},
		route{http.MethodGet, "/v1/decisions", h.getDecisions},
		route{http.MethodGet, "/v1/tasks/{id}", h.lookUp("task", Directory.Task)},
		route{http.MethodGet, "/v1/workers/{id}", h.lookUp("worker", Directory.Worker)},
	)
}

func newHandler(o Options, loopback bool) *handler {
	h := &handler{
		Options:   o,
		publisher: publisher.New(o.Log, o.Market), subscriber: subscriber.New(o.Log, o.Market),
		posts: make(slots, maxPosts), reads: make(slots, maxReads), polls: make(slots, maxPolls),
		bodyBytes: semaphore.NewWeighted(maxBodyBytesInFlight),
		mux:       http.NewServeMux(), guard: newGuard(o.Token, loopback),
	}
	h.area.Store(&o.Area)
	routes := append(h.routes(), route{path: "/v1/", serve: noRoute})
	if o.Log != nil && o.Map != nil {
		routes = append(routes, route{http.MethodGet, "/", h.getMap}, route{http.MethodGet, "/v1/map/", h.getMap})
	} else {
		routes = append(routes, route{path: "/", serve: noRoute})
	}
	for _, r := range routes {
		h.mux.Handle(r.path, h.observed(r))
	}
	return h
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	w.Header().Set("X-Frame-Options", "DENY")
	h.mux.ServeHTTP(w, r)
}

// answer runs the guards and then the route.
func (h *handler) answer(route route, w http.ResponseWriter, r *http.Request) *problem {
	if p := h.guard.checkSite(r); p != nil {
		return p
	}
	if strings.HasPrefix(route.path, "/v1/") || strings.HasPrefix(path.Clean(r.URL.Path), "/v1/") { // the mux sees escaped slashes as text
		if p := h.guard.checkToken(w, r); p != nil {
			return p
		}
	}
	if route.method != "" && r.Method != route.method && (r.Method != http.MethodHead || route.method != http.MethodGet) {
		w.Header().Set("Allow", route.method)
		return problemf(http.StatusMethodNotAllowed, "this path takes only %s", route.method)
	}
	return route.serve(w, r)
}

func noRoute(http.ResponseWriter, *http.Request) *problem {
	return problemf(http.StatusNotFound, "there is no such route; a gateway lists its routes at /openapi.json")
}

func plain(h http.Handler) func(http.ResponseWriter, *http.Request) *problem {
	return func(w http.ResponseWriter, r *http.Request) *problem {
		h.ServeHTTP(w, r)
		return nil
	}
}

func getOpenAPI(w http.ResponseWriter, _ *http.Request) *problem {
	writeBody(w, http.StatusOK, "application/json", openAPI)
	return nil
}

func (h *handler) getMap(w http.ResponseWriter, r *http.Request) *problem {
	ctx, cancel := h.untilStop(r.Context())
	defer cancel()
	h.Map.ServeHTTP(w, r.WithContext(ctx))
	return nil
}

// untilStop is for requests that would otherwise keep a stopping server waiting.
func (h *handler) untilStop(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		select {
		case <-h.stopping:
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}
