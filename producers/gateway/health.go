package gateway

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	checkTimeout = 2 * time.Second
	checkMemory  = 250 * time.Millisecond // so that /readyz, which is open to all, cannot load the servers
)

// Check is one server that a process needs.
type Check struct {
	Name string // as /readyz gives it, such as "kafka"
	Ping func(context.Context) error
}

// refusal is something that Kafka will not do for this process, as /readyz gives it.
type refusal struct {
	Reason  string `json:"reason"`
	Subject string `json:"subject"`
	Detail  string `json:"detail"`
	Remedy  string `json:"remedy"`
}

// readiness is the latest result of the checks.
type readiness struct {
	mu   sync.Mutex
	at   time.Time
	away []string
}

func getHealth(w http.ResponseWriter, _ *http.Request) *problem {
	return writeJSON(w, http.StatusOK, map[string]string{"status": "ok"})
}

func (h *handler) getReadiness(w http.ResponseWriter, r *http.Request) *problem {
	away := h.serversAway(context.WithoutCancel(r.Context()))
	var causes []string
	if len(away) > 0 {
		causes = append(causes, "no answer from "+strings.Join(away, " or "))
	}
	var refused []refusal
	if h.Refusals != nil {
		for _, f := range h.Refusals() {
			refused = append(refused, refusal{f.Code, f.Subject, f.Detail, f.Remedy})
			causes = append(causes, f.String())
		}
	}
	if len(causes) == 0 {
		return writeJSON(w, http.StatusOK, map[string]string{"status": "ready"})
	}
	p := unavailable(causes[0], nil)
	p.Away, p.Refused = away, refused
	return p
}

func (h *handler) serversAway(ctx context.Context) []string {
	state := &h.readiness
	state.mu.Lock()
	defer state.mu.Unlock()
	if time.Since(state.at) < checkMemory {
		return state.away
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	faults := make([]error, len(h.Checks))
	var pings sync.WaitGroup
	for i, check := range h.Checks {
		pings.Go(func() { faults[i] = check.Ping(ctx) })
	}
	pings.Wait()

	var away []string
	for i, check := range h.Checks {
		wasAway := slices.Contains(state.away, check.Name)
		switch {
		case faults[i] != nil && !wasAway:
			h.Telemetry.Logger().Warn("a server is away", "server", check.Name, "error", faults[i])
		case faults[i] == nil && wasAway:
			h.Telemetry.Logger().Info("a server is back", "server", check.Name)
		}
		if faults[i] != nil {
			away = append(away, check.Name)
		}
	}
	state.at, state.away = time.Now(), away
	return away
}
