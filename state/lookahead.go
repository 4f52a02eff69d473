package state

import (
	"runtime"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Applying an event is mostly a wait for memory: the directory, then the worker, then what that points to.
// These functions read one such level for many events at a time, so that the waits overlap. They change nothing.

// lookahead is how many events are read ahead together.
const lookahead = 64

func (m *Market) warmTurns(turns []turn) {
	var hashes [lookahead]uint64
	n := 0
	for _, t := range turns {
		if r, _ := m.intake.event(t); r != nil {
			hashes[n] = r.hash
			n++
		}
	}
	var room [lookahead]*worker
	workers := room[:0]
	sum := m.workers.warm(hashes[:n])
	for _, hash := range hashes[:n] {
		if w := m.workers.guess(hash); w != nil {
			workers = append(workers, w)
		}
	}
	for _, w := range workers { // a field from each cache line
		sum += int(w.Reported+w.LeavesAt+w.Since+w.Joined+w.newest) + int(w.Mask) + int(w.stopTimer)
	}
	var first [lookahead]*model.Task
	stops := first[:0]
	for _, w := range workers {
		if sum += int(w.ID[0]); len(w.Stops) > 0 {
			stops = append(stops, w.Stops[0])
		}
	}
	for _, t := range stops {
		sum += int(t.End)
	}
	runtime.KeepAlive(sum)
}

func (d *directory[T]) warm(hashes []uint64) (sum int) {
	if d.size > 0 {
		for _, hash := range hashes {
			sum += int(d.slots[d.wrap(hash)].hash & 1)
		}
	}
	return sum
}

func warmEntries(workers []*worker) {
	sum := 0
	for _, w := range workers {
		sum += int(w.Reported) + int(w.Mask) + len(w.Preferences) + len(w.entry.Key) + int(w.stopTimer)
	}
	for _, w := range workers {
		sum += w.entry.Warm()
	}
	runtime.KeepAlive(sum)
}
