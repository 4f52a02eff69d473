package gateway

import (
	"encoding/json"
	"fmt"
	"net/http"
)

// problem is an error as RFC 9457 gives it.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`

	*receipt           // when every event was rejected
	Away     []string  `json:"away,omitempty"`    // for /readyz
	Refused  []refusal `json:"refused,omitempty"` // for /readyz

	cause error // for the log only: it may name servers
}

func problemf(status int, format string, args ...any) *problem {
	return &problem{Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func unavailable(detail string, cause error) *problem {
	p := problemf(http.StatusServiceUnavailable, "%s", detail)
	p.cause = cause
	return p
}

func (p *problem) write(w http.ResponseWriter) {
	if p.Status == http.StatusTooManyRequests || p.Status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	body, _ := json.Marshal(p) // text and integers cannot fail
	writeBody(w, p.Status, "application/problem+json", append(body, '\n'))
}

func writeJSON(w http.ResponseWriter, status int, value any) *problem {
	body, err := json.Marshal(value)
	if err != nil {
		p := problemf(http.StatusInternalServerError, "the answer could not be written as JSON")
		p.cause = err
		return p
	}
	writeBody(w, status, "application/json", append(body, '\n'))
	return nil
}

func writeBody(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(body) // a client that has gone cannot be told
}
