//go:build !real

package testservers

import (
	"testing"

	"github.com/muster-dispatch/muster/pipeline/embedded"
)

// Real reports whether the servers are Apache Kafka and Redis themselves.
const Real = false

func locate(t testing.TB) Servers {
	t.Helper()
	servers, err := embedded.Start(embedded.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := servers.Close(); err != nil {
			t.Error(err)
		}
	})
	return Servers{Kafka: servers.KafkaAddr(), Redis: servers.RedisURL()}
}
