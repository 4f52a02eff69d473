package compare

import (
	"runtime"
	"runtime/metrics"
	"sync"
	"syscall"
	"time"
)

// meter measures the process's time and memory over one replay.
type meter struct {
	began         time.Time
	beganCPU      time.Duration
	liveBefore    uint64
	livePeak      uint64 // the sampler's, until it has stopped
	livePeakAsked uint64
	quit          chan struct{}
	sampling      sync.WaitGroup
}

func startMeter() *meter {
	runtime.GC() // twice, since pools outlive one collection
	runtime.GC()
	m := &meter{liveBefore: liveBytes(), quit: make(chan struct{})}
	m.sampling.Go(m.sample)
	m.began, m.beganCPU = time.Now(), cpuTime()
	return m
}

func (m *meter) sample() {
	tick := time.NewTicker(20 * time.Millisecond)
	defer tick.Stop()
	for {
		select {
		case <-m.quit:
			return
		case <-tick.C:
			m.livePeak = max(m.livePeak, liveBytes())
		}
	}
}

// collect looks at the heap now, off the clock. A short replay might otherwise
// end before any collection.
func (m *meter) collect() {
	paused, pausedCPU, last := time.Now(), cpuTime(), liveBytes()
	runtime.GC()
	m.livePeakAsked = max(m.livePeakAsked, last, liveBytes())
	m.began, m.beganCPU = m.began.Add(time.Since(paused)), m.beganCPU+cpuTime()-pausedCPU
}

func (m *meter) stop(figures *Figures) {
	figures.WallS, figures.CPUS = time.Since(m.began).Seconds(), (cpuTime() - m.beganCPU).Seconds()
	close(m.quit)
	m.sampling.Wait()
	figures.MemoryBytes = float64(max(m.livePeak, m.livePeakAsked, liveBytes(), m.liveBefore) - m.liveBefore)
}

// liveBytes is what the latest garbage collection found live.
func liveBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for a bad first argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
