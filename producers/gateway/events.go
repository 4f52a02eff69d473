package gateway

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/producers/files"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	maxEvents    = 500_000 // of one request; more than 16 MiB of JSON can hold
	maxRejected  = 100_000 // bounds the reply, in which a fate is larger than a bad row
	maxWarnings  = 100
	storeTimeout = 20 * time.Second
)

// receipt gives the fate of each event of a request, in the request's order.
type receipt struct {
	Accepted int      `json:"accepted"`
	Rejected int      `json:"rejected"`
	Events   []fate   `json:"events"`
	Warnings []string `json:"warnings,omitempty"`
}

type fate struct {
	Line   int               `json:"line"`
	Type   schemas.EventType `json:"type,omitempty"`
	ID     string            `json:"id,omitempty"`
	Status string            `json:"status"`
	Field  string            `json:"field,omitempty"`
	Error  string            `json:"error,omitempty"`
}

// batch is a request, read and checked.
type batch struct {
	receipt
	valid   []schemas.Event
	reasons map[string]int
	stamps  *stamper
}

func (h *handler) postEvents(w http.ResponseWriter, r *http.Request) *problem {
	if !h.posts.take() {
		return overloaded()
	}
	defer h.posts.give()
	body := heldBody{budget: h.bodyBytes}
	defer body.release()
	if p := body.read(w, r); p != nil {
		return p
	}
	b, p := h.check(body.reader(), schemas.TimeOf(time.Now()))
	if p != nil {
		return p
	}
	if p := h.store(r.Context(), b); p != nil {
		return p
	}
	b.stamps.outwait(r.Context())
	switch {
	case b.Rejected == 0:
		return writeJSON(w, http.StatusAccepted, b.receipt)
	case b.Accepted > 0:
		return writeJSON(w, http.StatusMultiStatus, b.receipt)
	}
	p = problemf(http.StatusUnprocessableEntity, "no event was accepted; line %d: %s", b.Events[0].Line, b.Events[0].Error)
	p.receipt = &b.receipt
	return p
}

// check reads the whole body before anything is stored, so that a request that
// is refused has no effect.
func (h *handler) check(body io.Reader, now schemas.Time) (*batch, *problem) {
	b := &batch{reasons: map[string]int{}, stamps: newStamper(now)}
	warn := func(warning string) {
		if len(b.Warnings) < maxWarnings {
			b.Warnings = append(b.Warnings, warning)
		}
	}
	for row, err := range files.Rows(body, schemas.Some(untimed), warn) {
		switch {
		case err != nil:
			return nil, problemf(http.StatusBadRequest, "%v; nothing was stored", err)
		case len(b.Events) == maxEvents:
			return nil, problemf(http.StatusRequestEntityTooLarge, "a request may hold %d events; nothing was stored", maxEvents)
		}
		if row.Err == nil {
			row.Err = b.stamps.stamp(&row.Event)
		}
		reason, err := h.judge(&row, now)
		if b.add(&row, reason, err); b.Rejected > maxRejected {
			return nil, problemf(http.StatusBadRequest, "more than %d rows are bad, such as line %d: %v; nothing was stored", maxRejected, row.Line, err)
		}
	}
	if len(b.Events) == 0 {
		return nil, problemf(http.StatusBadRequest, "the body holds no event")
	}
	return b, nil
}

// judge gives what is wrong with a row, and a word for it that suits a metric.
func (h *handler) judge(row *files.Row, now schemas.Time) (reason string, err error) {
	if row.Err != nil {
		return "invalid", row.Err
	}
	if err := row.Event.CheckAhead(now); err != nil {
		return "ahead", err
	}
	return "outside_area", h.area.Load().Check(&row.Event)
}

func (b *batch) add(row *files.Row, reason string, err error) {
	f := fate{Line: row.Line, Type: row.Event.Type, ID: row.Event.ID, Status: "accepted"}
	if err == nil {
		b.Accepted++
		b.valid = append(b.valid, row.Event)
	} else {
		b.Rejected++
		b.reasons[reason]++
		f.Status, f.Error = "rejected", err.Error()
		if fault, ok := errors.AsType[*schemas.FieldError](err); ok {
			f.Field = fault.Field
		}
	}
	b.Events = append(b.Events, f)
}

func (h *handler) store(ctx context.Context, b *batch) *problem {
	if len(b.valid) > 0 {
		ctx, cancel := context.WithTimeout(ctx, storeTimeout)
		defer cancel()
		switch err := h.publisher.Publish(ctx, b.valid...); {
		case errors.Is(err, stream.ErrTooLarge):
			return problemf(http.StatusRequestEntityTooLarge, "an event is larger than this market's Kafka takes; others may have been stored")
		case err != nil:
			return unavailable("Kafka did not acknowledge the events; send the request again", err)
		}
	}
	h.Telemetry.Events(telemetry.Gateway, b.Accepted)
	for reason, n := range b.reasons {
		h.Telemetry.Rejected(telemetry.Gateway, reason, n)
	}
	return nil
}
