// Package dashboard is a market's live map: a page, and the two routes that feed it.
//
//	GET /v1/map/frame?box=west,south,east,north  what is in the box, the charts and the feed
//	GET /v1/map/search?q=text                    the workers and tasks whose ids hold the text
//
// The page asks for a frame about once a second. Each frame is whole, so the server keeps nothing
// for a client, and any gateway of the market can answer. The routes are the page's own, and change with it.
//
// Clients share one snapshot of the market, and take turns to have an answer made from it, so the map uses
// at most one core. An answer is sent after its turn, so a slow client holds up no other. Nothing runs while nobody looks.
package dashboard

import (
	"bytes"
	"compress/gzip"
	"context"
	"embed"
	"encoding/json"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/pipeline"
)

const (
	maxRequests   = 64 // under way at once
	answerTimeout = 10 * time.Second
	sendTimeout   = 15 * time.Second

	// With Trusted Types and no policy, the browser refuses to parse any string as HTML.
	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
)

//go:embed static
var static embed.FS

type dashboard struct {
	requests chan struct{}

	turn   chan struct{} // held to use what follows
	source source
	zip    *gzip.Writer
}

// New gives the handler for a gateway's Options.Map, which guards its routes. The caller runs the view.
func New(m *pipeline.Market, v *view.View) http.Handler { return NewDemo(m, v, 0) }

// NewDemo is New for a generated city that moves pace times as fast as a real one, which the page
// then says. With a pace of 0 it is New.
func NewDemo(m *pipeline.Market, v *view.View, pace float64) http.Handler {
	zip, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	d := &dashboard{requests: make(chan struct{}, maxRequests), turn: make(chan struct{}, 1), zip: zip}
	d.source = source{market: m, view: v, pace: pace, backlog: backlog{}, feed: feed{}}
	v.Overhear(d.source.hear)

	files, _ := fs.Sub(static, "static") // so is the name
	mux := http.NewServeMux()
	mux.HandleFunc("GET /v1/map/frame", d.getFrame)
	mux.HandleFunc("GET /v1/map/search", d.getSearch)
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, files) })
	return mux
}

func serveFile(w http.ResponseWriter, r *http.Request, files fs.FS) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	if info, err := fs.Stat(files, name); err != nil || info.IsDir() {
		refuse(w, http.StatusNotFound, "there is no such route; a gateway lists its routes at /openapi.json")
		return
	}
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("Cache-Control", "no-cache")
	http.ServeFileFS(w, r, files, name)
}

func (d *dashboard) getFrame(w http.ResponseWriter, r *http.Request) {
	var wanted *box
	if text := r.URL.Query().Get("box"); text != "" {
		b, err := parseBox(text)
		if err != nil {
			refuse(w, http.StatusBadRequest, err.Error())
			return
		}
		wanted = &b
	}
	d.answer(w, r, func(_ context.Context, s *snapshot) (any, error) { return s.frame(wanted), nil })
}

func (d *dashboard) getSearch(w http.ResponseWriter, r *http.Request) {
	text := r.URL.Query().Get("q")
	d.answer(w, r, func(ctx context.Context, s *snapshot) (any, error) {
		return d.source.withGone(ctx, s.search(text), text)
	})
}

// question makes an answer of the latest snapshot.
type question func(context.Context, *snapshot) (any, error)

func (d *dashboard) answer(w http.ResponseWriter, r *http.Request, look question) {
	select {
	case d.requests <- struct{}{}:
		defer func() { <-d.requests }()
	default:
		refuse(w, http.StatusTooManyRequests, "too many maps are open on this gateway")
		return
	}
	zipped := strings.Contains(r.Header.Get("Accept-Encoding"), "gzip")
	body, err := d.encode(r.Context(), look, zipped)
	if err != nil {
		if r.Context().Err() == nil {
			d.source.market.Telemetry.Logger().DebugContext(r.Context(), "the map has no frame", "error", err)
		}
		refuse(w, http.StatusServiceUnavailable, "the market's state cannot be read just now")
		return
	}
	if zipped {
		w.Header().Set("Content-Encoding", "gzip")
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(sendTimeout)) // or else the server's own holds
	_, _ = w.Write(body)                                                            // a client that has gone cannot be told
}

func (d *dashboard) encode(ctx context.Context, look question, zipped bool) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	s, err := d.source.latest(ctx)
	if err != nil {
		return nil, err
	}
	answer, err := look(ctx, s)
	if err != nil {
		return nil, err
	}
	if !zipped {
		return json.Marshal(answer)
	}
	var body bytes.Buffer
	d.zip.Reset(&body)
	if err := json.NewEncoder(d.zip).Encode(answer); err != nil {
		return nil, err
	}
	err = d.zip.Close()
	return body.Bytes(), err
}

// refuse answers as the gateway does, with a problem+json document.
func refuse(w http.ResponseWriter, status int, detail string) {
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]any{"title": http.StatusText(status), "status": status, "detail": detail})
}
