package parallel

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
)

func TestAPanicOnAnyGoroutineReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "no such crew") || !strings.Contains(cause, "parallel_test.go") {
			t.Errorf("recovered %q; want the cause and where it arose", cause)
		}
	}()
	// Each run waits for the others, so three of the four panics are not on the caller's goroutine.
	var started sync.WaitGroup
	started.Add(4)
	For(4, 1, func(int, int) {
		started.Done()
		started.Wait()
		panic("no such crew")
	})
}
