// Package testservers gives a test a Kafka broker, a Redis server and a market
// of its own on them.
//
// By default the servers are the embedded ones, started for the test. Under the
// build tag real they are those that MUSTER_TEST_KAFKA and MUSTER_TEST_REDIS
// name, as `make test-real` sets them, so one suite runs on both.
package testservers

import (
	"context"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/state/store"
)

// Servers holds the addresses for one test. Other tests may be using the same
// servers, so a test touches only its own markets.
type Servers struct {
	Kafka  string // as --kafka takes it
	Redis  string // as --redis takes it
	Market string // a fresh name; its topics and keys are removed when the test ends
}

// Start gives the servers, which last until the test ends.
func Start(t testing.TB) Servers {
	t.Helper()
	s := locate(t)
	s.Market = s.NewMarket(t)
	return s
}

// NewMarket gives one more fresh name like Market.
func (s Servers) NewMarket(t testing.TB) string {
	t.Helper()
	s.Market = "test-" + strings.ToLower(rand.Text()[:12])
	if Real {
		log, state := s.Log(t), s.Store(t)
		t.Cleanup(func() {
			ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
			defer cancel()
			if err := log.DeleteMarket(ctx, s.Market); err != nil {
				t.Error(err)
			}
			if err := state.DeleteMarket(ctx); err != nil {
				t.Error(err)
			}
		})
	}
	return s.Market
}

// Config says how to reach the broker.
func (s Servers) Config() stream.Config { return stream.Config{Brokers: strings.Split(s.Kafka, ",")} }

// Log gives a new client of the broker, closed when the test ends.
func (s Servers) Log(t testing.TB) *stream.Kafka {
	t.Helper()
	log, err := stream.Dial(t.Context(), s.Config())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(log.Close)
	return log
}

// Store gives a new client of Market's state, closed when the test ends.
func (s Servers) Store(t testing.TB) *store.Redis {
	t.Helper()
	state, err := store.Dial(s.Redis, s.Market)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = state.Close() })
	return state
}
