// Package gcpace fits the garbage collector's pace to the size of the heap.
//
// Go's default lets the heap double between collections. For a busy market of
// ordinary size that collects too often, and for a very large one it wastes a gigabyte.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Start adjusts the pace after each collection, for the life of the process, unless GOGC or GOMEMLIMIT is set.
func Start() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		adjust(struct{}{})
	}
}

func adjust(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percent(live[0].Value.Uint64()))
	runtime.AddCleanup(new([32]byte), adjust, struct{}{}) // the next collection frees it
}

// percent allows garbage to fill half the way up to 1.25 GiB, but no more than three times the live heap and no less than a tenth of it.
func percent(liveBytes uint64) int {
	liveMiB := int(liveBytes>>20) + 1
	return max(10, min(300, 100*(1280-liveMiB)/2/liveMiB))
}
