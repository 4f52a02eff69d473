package gateway

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

const (
	defaultLimit = 1000
	maxLimit     = 10_000
	maxWait      = 30 * time.Second
)

type pageQuery struct {
	after subscriber.Cursor
	limit int
	wait  time.Duration
}

func parsePageQuery(rawQuery string) (pageQuery, *problem) {
	q := pageQuery{limit: defaultLimit}
	values, err := url.ParseQuery(rawQuery)
	if err != nil {
		return q, problemf(http.StatusBadRequest, "the query could not be read: %v", err)
	}
	for name := range values {
		// A misspelt "after" would otherwise repeat every decision in silence.
		if name != "after" && name != "limit" && name != "wait" {
			return q, problemf(http.StatusBadRequest, "unknown parameter %.64q; this route takes after, limit and wait", name)
		}
	}
	if q.after, err = subscriber.ParseCursor(values.Get("after")); err != nil {
		return q, problemf(http.StatusBadRequest, `after: %v; give the "next" of an earlier reply`, err)
	}
	if text := values.Get("limit"); text != "" {
		if q.limit, err = strconv.Atoi(text); err != nil || q.limit < 1 {
			return q, problemf(http.StatusBadRequest, "limit: want a whole number, 1 or more")
		}
	}
	if text := values.Get("wait"); text != "" {
		if q.wait, err = time.ParseDuration(text); err != nil || q.wait < 0 {
			return q, problemf(http.StatusBadRequest, "wait: want a duration such as 20s")
		}
	}
	q.limit, q.wait = min(q.limit, maxLimit), min(q.wait, maxWait)
	return q, nil
}

func (h *handler) getDecisions(w http.ResponseWriter, r *http.Request) *problem {
	q, p := parsePageQuery(r.URL.RawQuery)
	if p != nil {
		return p
	}
	slots := h.reads
	if q.wait > 0 {
		slots = h.polls
	}
	if !slots.take() {
		return overloaded()
	}
	defer slots.give()

	ctx, cancel := h.untilStop(r.Context())
	defer cancel()
	messages, next, err := h.readPage(ctx, q)
	switch {
	case err == nil || ctx.Err() != nil: // a stopping server ends a wait with an empty page
		writeBody(w, http.StatusOK, "application/json", appendPage(nil, messages, next))
		return nil
	case errors.Is(err, stream.ErrTrimmed):
		return problemf(http.StatusGone, "retention has removed decisions that follow this cursor; ask without one for those that are left")
	case errors.Is(err, subscriber.ErrBadCursor):
		return problemf(http.StatusBadRequest, "after: %v", err)
	case errors.Is(err, outbound.ErrLater):
		return unavailable("the next decision needs a later muster than this gateway's", err)
	default:
		return unavailable("Kafka did not answer", err)
	}
}

// readPage steps over records that are not decisions, which a client could do nothing about. It
// stops before a decision from a later muster, so that the client's cursor never passes what it has not seen whole.
func (h *handler) readPage(ctx context.Context, q pageQuery) ([]subscriber.Message, subscriber.Cursor, error) {
	for {
		messages, next, err := h.subscriber.Read(ctx, q.after, q.limit, q.wait)
		switch partial := slices.IndexFunc(messages, func(m subscriber.Message) bool { return m.Partial }); {
		case partial > 0:
			return messages[:partial], messages[partial-1].Cursor, nil
		case partial == 0 || errors.Is(err, outbound.ErrLater):
			return nil, q.after, outbound.ErrLater
		case !errors.As(err, new(*subscriber.UnreadableError)):
			return messages, next, err
		}
		h.Telemetry.Logger().WarnContext(ctx, "left a record out of a page of decisions", "error", err)
		q.after, q.wait = next, 0
	}
}

func appendPage(b []byte, messages []subscriber.Message, next subscriber.Cursor) []byte {
	b = append(b, `{"decisions":[`...)
	for i := range messages {
		if i > 0 {
			b = append(b, ',')
		}
		b = messages[i].Decision.AppendJSON(b)
	}
	return append(b, `],"next":"`+next.String()+"\"}\n"...)
}
