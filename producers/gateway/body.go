package gateway

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"mime"
	"net/http"
	"os"
	"slices"
	"strings"

	"golang.org/x/sync/semaphore"

	"github.com/muster-dispatch/muster/schemas"
)

// mediaTypes leaves out the three that a page may send to another site unasked.
var mediaTypes = []string{"application/json", "application/x-ndjson", "application/jsonl", "text/csv"}

// heldBody is a request's body, expanded, and counted against the gateway's
// budget as it arrives, so that a client cannot reserve what it does not send.
type heldBody struct {
	budget *semaphore.Weighted
	data   bytes.Buffer
}

var errOverBudget = errors.New("too many bytes in flight")

func (b *heldBody) Write(p []byte) (int, error) {
	if !b.budget.TryAcquire(int64(len(p))) {
		return 0, errOverBudget
	}
	return b.data.Write(p)
}

func (b *heldBody) release() { b.budget.Release(int64(b.data.Len())) }

func (b *heldBody) read(w http.ResponseWriter, r *http.Request) *problem {
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); !slices.Contains(mediaTypes, mediaType) {
		return problemf(http.StatusUnsupportedMediaType, "set Content-Type to application/json, application/x-ndjson or text/csv")
	}
	if r.ContentLength > schemas.MaxRequestBytes {
		return tooLarge()
	}
	body := http.MaxBytesReader(w, r.Body, schemas.MaxRequestBytes)
	switch strings.ToLower(r.Header.Get("Content-Encoding")) {
	case "", "identity":
	case "gzip":
		expanded, err := gzip.NewReader(body)
		if err != nil {
			return explainRead(err)
		}
		body = http.MaxBytesReader(w, expanded, schemas.MaxRequestBytes)
	default:
		w.Header().Set("Accept-Encoding", "gzip")
		return problemf(http.StatusUnsupportedMediaType, "Content-Encoding must be gzip, or absent")
	}
	if _, err := io.CopyBuffer(b, body, make([]byte, 4<<10)); err != nil {
		return explainRead(err)
	}
	if bytes.HasPrefix(b.data.Bytes(), []byte("\x1f\x8b")) {
		return problemf(http.StatusBadRequest, "the body is gzip; compress it once, and set Content-Encoding: gzip")
	}
	return nil
}

func explainRead(err error) *problem {
	switch {
	case errors.Is(err, errOverBudget):
		return overloaded()
	case errors.As(err, new(*http.MaxBytesError)):
		return tooLarge()
	case errors.Is(err, os.ErrDeadlineExceeded):
		return problemf(http.StatusRequestTimeout, "the body did not arrive within %v", readTimeout)
	default:
		return problemf(http.StatusBadRequest, "the body could not be read: %v", err)
	}
}

func tooLarge() *problem {
	return problemf(http.StatusRequestEntityTooLarge, "a request may hold %d MiB, before and after gzip; nothing was stored", schemas.MaxRequestBytes>>20)
}

func (b *heldBody) reader() io.Reader { return bytes.NewReader(b.data.Bytes()) }
