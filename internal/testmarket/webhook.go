package testmarket

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/muster-dispatch/muster/schemas"
)

// Secret is what a Webhook expects messages to be signed with.
const Secret = "whsec_YSB0ZXN0J3Mgc2VjcmV0LCBrbm93biB0byBhbGw="

// Webhook is a receiver on loopback. It fails the test on a request that is not
// one decision, rightly signed.
type Webhook struct {
	URL string

	mu    sync.Mutex
	taken []Delivery
}

// Delivery is a request to a Webhook.
type Delivery struct {
	schemas.Decision
	Request *http.Request
}

// StartWebhook starts a receiver that takes the deliveries for which answer
// gives a 2xx status. A nil answer takes all.
func StartWebhook(t testing.TB, answer func(http.ResponseWriter, Delivery) int) *Webhook {
	t.Helper()
	verifier, err := standardwebhooks.NewWebhook(Secret)
	if err != nil {
		t.Fatal(err)
	}
	h := &Webhook{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // the sender died
		}
		d, err := schemas.ParseDecision(body)
		if err == nil {
			err = verifier.Verify(body, r.Header)
		}
		if err != nil || r.Header.Get("webhook-id") != d.ID || r.Header.Get("Content-Type") != "application/json" {
			t.Errorf("the webhook got %s with %v: %v", body, r.Header, err)
		}
		status := http.StatusNoContent
		if answer != nil {
			status = answer(w, Delivery{d, r})
		}
		if status/100 == 2 {
			h.mu.Lock()
			h.taken = append(h.taken, Delivery{d, r})
			h.mu.Unlock()
		}
		w.WriteHeader(status)
	}))
	t.Cleanup(server.Close)
	h.URL = server.URL
	return h
}

// Taken gives the deliveries taken so far, repeats included.
func (h *Webhook) Taken() []Delivery {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.taken)
}

// IDs gives the ids of the decisions taken, in the order of their first arrival.
func (h *Webhook) IDs() []string {
	var ids []string
	seen := map[string]bool{}
	for _, d := range h.Taken() {
		if !seen[d.ID] {
			ids, seen[d.ID] = append(ids, d.ID), true
		}
	}
	return ids
}

// History makes n decisions about crews of two among 30 workers; a third of them are revocations.
func History(random *rand.Rand, n int) []schemas.Decision {
	var decisions []schemas.Decision
	for i := range n {
		if i%3 == 2 {
			d := decisions[i-1-random.IntN(2)]
			decisions = append(decisions, Revoked(i, d.Task, d.Crew[0].Worker, d.Crew[1].Worker))
			continue
		}
		crew := random.Perm(30)
		decisions = append(decisions, Assigned(i, fmt.Sprint("t", i), fmt.Sprint("w", crew[0]), fmt.Sprint("w", crew[1])))
	}
	return decisions
}

// CheckOrder fails the test unless each worker first heard of its decisions in their order.
func (h *Webhook) CheckOrder(t testing.TB, decisions []schemas.Decision) {
	t.Helper()
	arrived, latest := h.IDs(), map[string]int{}
	for _, d := range decisions {
		at, workers := slices.Index(arrived, d.ID), slices.Clone(d.Workers)
		for _, member := range d.Crew {
			workers = append(workers, member.Worker)
		}
		for _, worker := range workers {
			if at < latest[worker] {
				t.Fatalf("%s heard of %s before %s, or never", worker, d.ID, arrived[latest[worker]])
			}
			latest[worker] = at
		}
	}
}
