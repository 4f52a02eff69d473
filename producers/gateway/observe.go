package gateway

import (
	"net/http"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/muster-dispatch/muster/pipeline/telemetry"
)

// observed answers a route's requests with metrics and, for the API, a span.
func (h *handler) observed(route route) http.HandlerFunc {
	traced := route.method != "" && strings.HasPrefix(route.path, "/v1/")
	name := route.method + " " + route.path
	return func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		ctx, span := r.Context(), trace.SpanFromContext(r.Context())
		if traced {
			ctx, span = h.Telemetry.Start(ctx, name, r.Header.Get(telemetry.TraceHeader), trace.WithSpanKind(trace.SpanKindServer))
			defer span.End()
		}
		reply := &statusWriter{ResponseWriter: w, status: http.StatusOK}
		if p := h.answer(route, reply, r.WithContext(ctx)); p != nil {
			p.write(reply)
			if p.cause != nil && ctx.Err() == nil {
				span.SetStatus(codes.Error, p.Detail)
				h.Telemetry.Logger().WarnContext(ctx, p.Detail, "route", route.path, "error", p.cause)
			}
		}
		if span.IsRecording() {
			span.SetAttributes(attribute.String("http.request.method", route.method),
				attribute.String("http.route", route.path), attribute.Int("http.response.status_code", reply.status))
		}
		h.Telemetry.Answered(route.path, reply.status, time.Since(began))
	}
}

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

// Unwrap lets http.ResponseController flush and set deadlines.
func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
