package state

import (
	"runtime"

	"github.com/muster-dispatch/muster/schemas"
)

// prefetchBatch is how many events or workers are read ahead together.
const prefetchBatch = 256

// scout reads what the market is about to need. Applying an event is mostly a wait for memory: the directory,
// then the task, then its crew. A scout reads each such level for many events at a time, so that the waits overlap. It changes no result.
type prefetcher struct {
	taskHashes, workerHashes []uint64
	tasks                    []*task
	workers                  []*worker
	sum                      int64 // keeps the compiler from dropping the reads
}

func (m *Market) prefetchTurns(turns []turn) {
	s := &m.prefetcher
	for _, t := range turns {
		switch r, a := m.intake.event(t); {
		case r != nil:
			s.workerHashes = append(s.workerHashes, r.hash)
			s.sum += int64(r.id()[0]) + int64(r.source)
		case isAboutWorker(a):
			s.workerHashes = append(s.workerHashes, hashID(a.ID))
		default:
			s.taskHashes = append(s.taskHashes, hashID(a.ID))
		}
	}
	s.run(m)
}

func (m *Market) prefetchDecisions(decisions []schemas.Decision) {
	s := &m.prefetcher
	for i := range decisions {
		s.taskHashes = append(s.taskHashes, hashID(decisions[i].Task))
		for k := range decisions[i].Crew {
			s.workerHashes = append(s.workerHashes, hashID(decisions[i].Crew[k].Worker))
		}
	}
	s.run(m)
}

// prefetchIDs reads what checking a proposal will: the records and their skills.
func (m *Market) prefetchIDs(tasks, workers []string) {
	s := &m.prefetcher
	for _, id := range tasks {
		s.taskHashes = append(s.taskHashes, hashID(id))
	}
	for _, id := range workers {
		s.workerHashes = append(s.workerHashes, hashID(id))
	}
	s.run(m)
	s.readSkills()
}

func (s *prefetcher) readSkills() {
	var sum int64
	for _, t := range s.tasks {
		if len(t.Needs) > 0 {
			sum += int64(len(t.Needs[0].Label))
		}
	}
	for _, w := range s.workers {
		if len(w.Skills) > 0 {
			sum += int64(w.Skills[0].Fee)
		}
	}
	s.sum += sum
}

func (s *prefetcher) run(m *Market) {
	s.tasks = m.tasks.gather(s.taskHashes, reuse(s.tasks))
	s.readTasks()
	s.workers = m.workers.gather(s.workerHashes, reuse(s.workers))
	s.readWorkers()
	s.taskHashes, s.workerHashes = s.taskHashes[:0], s.workerHashes[:0]
}

func (s *prefetcher) readTasks() {
	var sum int64
	for _, t := range s.tasks { // a field from each cache line
		sum += int64(t.Arrived+t.ExpiresAt+t.End+t.rules1.newest) + int64(t.At.X) + int64(len(t.DependsOn)+len(t.Declined)) + int64(t.timer)
	}
	for _, t := range s.tasks {
		if sum += int64(t.ID[0]); len(t.Crew) > 0 {
			sum += int64(len(t.Crew[0]))
		}
	}
	for _, t := range s.tasks {
		for _, id := range t.Crew {
			sum += int64(id[0])
		}
	}
	for _, t := range s.tasks {
		for _, id := range t.Crew {
			s.workerHashes = append(s.workerHashes, hashID(id))
		}
	}
	s.sum += sum
}

func (s *prefetcher) readWorkers() {
	var sum int64
	for _, w := range s.workers { // a field from each cache line
		sum += int64(w.Reported+w.LeavesAt+w.Since+w.Joined+w.newest) + int64(w.CostPerKm) + int64(w.stopTimer)
	}
	for _, w := range s.workers {
		if sum += int64(w.ID[0]); len(w.Stops) > 0 && w.Stops[0] != nil {
			sum++
		}
	}
	for _, w := range s.workers {
		if len(w.Stops) > 0 {
			sum += int64(w.Stops[0].End)
		}
	}
	s.sum += sum
}

// gather appends the value that each hash most likely stands for.
func (d *directory[T]) gather(hashes []uint64, values []T) []T {
	if d.size == 0 {
		return values
	}
	var sum uint64
	for _, hash := range hashes {
		sum += d.slots[d.wrap(hash)].hash
	}
	runtime.KeepAlive(sum)
	var none T
	for _, hash := range hashes {
		if value := d.guess(hash); value != none {
			values = append(values, value)
		}
	}
	return values
}

// The board's readers run side by side, so these two have no scout's storage.

// prefetchCandidates reads what an algorithm will want of the workers that it is about to be given.
func prefetchCandidates(workers []*worker) {
	sum := 0
	for _, w := range workers {
		sum += int(w.Reported+w.LeavesAt+w.Since) + int(w.CostPerKm) + len(w.Skills) + len(w.Preferences) + len(w.Stops)
	}
	for _, w := range workers {
		if len(w.Skills) > 0 {
			sum += int(w.Skills[0].Fee)
		}
	}
	runtime.KeepAlive(sum)
}

// prefetchEntries reads what moving workers in the index will.
func prefetchEntries(workers []*worker) {
	sum := 0
	for _, w := range workers {
		sum += int(w.Reported) + int(w.Mask) + len(w.Preferences) + int(w.place.Space) + int(w.stopTimer)
	}
	for _, w := range workers {
		sum += w.entry.Warm()
	}
	runtime.KeepAlive(sum)
}
