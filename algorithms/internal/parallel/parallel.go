// Package parallel spreads a loop over the cores.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// For calls body on runs of at most chunk indexes that together make up 0 to n.
// The runs are the same on any number of cores, and their order is not: a body
// that writes only what belongs to its own indexes gives the same result everywhere.
//
// If a body panics, For does too once the others have ended, so that its caller can recover.
// Nothing else under algorithms starts a goroutine.
func For(n, chunk int, body func(from, to int)) {
	var next atomic.Int64
	var failure atomic.Pointer[string]
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				failure.CompareAndSwap(nil, new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
			}
		}()
		for failure.Load() == nil {
			from := int(next.Add(int64(chunk))) - chunk
			if from >= n {
				return
			}
			body(from, min(n, from+chunk))
		}
	}
	var helpers sync.WaitGroup
	if runs := n / chunk; runs > 1 {
		for range min(runs, runtime.GOMAXPROCS(0)) - 1 {
			helpers.Go(work)
		}
	}
	work()
	helpers.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
