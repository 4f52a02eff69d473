//go:build real

package testservers

import (
	"os"
	"testing"
)

// Real reports whether the servers are Apache Kafka and Redis themselves.
const Real = true

func locate(t testing.TB) Servers {
	t.Helper()
	s := Servers{Kafka: os.Getenv("MUSTER_TEST_KAFKA"), Redis: os.Getenv("MUSTER_TEST_REDIS")}
	if s.Kafka == "" || s.Redis == "" {
		t.Fatal("the build tag real needs MUSTER_TEST_KAFKA and MUSTER_TEST_REDIS; `make test-real` starts the servers and sets both")
	}
	return s
}
