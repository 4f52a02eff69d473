package testservers

import (
	"testing"
	"time"
)

// Await returns once done reports true, and fails the test if a minute passes first.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	AwaitWithin(t, time.Minute, what, done)
}

// AwaitWithin is Await for what may take longer.
func AwaitWithin(t testing.TB, limit time.Duration, what string, done func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(limit); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(giveUp) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
