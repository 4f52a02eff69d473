package gateway

import (
	"context"
	"net/http"
	"time"

	"github.com/muster-dispatch/muster/internal/words"
)

const lookUpTimeout = 10 * time.Second

// Directory tells what a market knows of one task or worker, as a value that
// encoding/json can write. It must be safe for concurrent use. An error means
// that it cannot tell just now.
type Directory interface {
	Task(ctx context.Context, id string) (value any, found bool, err error)
	Worker(ctx context.Context, id string) (value any, found bool, err error)
}

func (h *handler) lookUp(kind string, find func(Directory, context.Context, string) (any, bool, error)) func(http.ResponseWriter, *http.Request) *problem {
	return func(w http.ResponseWriter, r *http.Request) *problem {
		if h.Directory == nil {
			return unavailable("this gateway does not follow the market's state", nil)
		}
		if !h.reads.take() {
			return overloaded()
		}
		defer h.reads.give()
		ctx, cancel := context.WithTimeout(r.Context(), lookUpTimeout)
		defer cancel()
		id := r.PathValue("id")
		switch value, found, err := find(h.Directory, ctx, id); {
		case err != nil:
			return unavailable("the market's state cannot be read just now", err)
		case !found:
			return problemf(http.StatusNotFound, "the market knows no %s %s; one that was just sent appears with the next round", kind, words.Quote(id))
		default:
			return writeJSON(w, http.StatusOK, value)
		}
	}
}
