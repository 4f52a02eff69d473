package state

import "runtime"

// prefetchBatch is how many events, tasks or workers are prefetched together.
const prefetchBatch = 256

// prefetcher brings into the processor's cache the records that the market is about to use. It changes no result.
//
// Applying an event is mostly a wait for memory: for the directory, then the task, then its crew. Reading
// each of those levels for many events at a time lets the waits overlap. Go has no instruction for
// this, so the code adds up a field from each cache line, and throws the sum away.
//
// Each use is here because BenchmarkCity is slower without it: see docs/performance.md.
type prefetcher struct {
	taskHashes, workerHashes []uint64
	tasks                    []*task
	workers                  []*worker
	sum                      int64 // keeps the compiler from dropping the reads
}

// prefetchTurns reads what applying some events will.
func (m *Market) prefetchTurns(turns []turn) {
	p := &m.prefetcher
	for _, t := range turns {
		switch r, a := m.intake.event(t); {
		case r != nil:
			p.workerHashes = append(p.workerHashes, r.hash)
			p.sum += int64(r.id()[0]) + int64(r.source)
		case isAboutWorker(a):
			p.workerHashes = append(p.workerHashes, hashID(a.ID))
		default:
			p.taskHashes = append(p.taskHashes, hashID(a.ID))
		}
	}
	p.run(m)
}

// prefetchIDs reads what checking a proposal will: the records and their skills.
func (m *Market) prefetchIDs(tasks, workers []string) {
	p := &m.prefetcher
	for _, id := range tasks {
		p.taskHashes = append(p.taskHashes, hashID(id))
	}
	for _, id := range workers {
		p.workerHashes = append(p.workerHashes, hashID(id))
	}
	p.run(m)
	p.readSkills()
}

func (p *prefetcher) readSkills() {
	var sum int64
	for _, t := range p.tasks {
		if len(t.Needs) > 0 {
			sum += int64(len(t.Needs[0].Label))
		}
	}
	for _, w := range p.workers {
		if len(w.Skills) > 0 {
			sum += int64(w.Skills[0].Fee)
		}
	}
	p.sum += sum
}

func (p *prefetcher) run(m *Market) {
	p.tasks = m.tasks.gather(p.taskHashes, reuse(p.tasks))
	p.readTasks()
	p.workers = m.workers.gather(p.workerHashes, reuse(p.workers))
	p.readWorkers()
	p.taskHashes, p.workerHashes = p.taskHashes[:0], p.workerHashes[:0]
}

func (p *prefetcher) readTasks() {
	var sum int64
	for _, t := range p.tasks { // a field from each cache line
		sum += int64(t.Arrived+t.ExpiresAt+t.End+t.rules1.newest) + int64(t.At.X) + int64(len(t.DependsOn)+len(t.Declined)) + int64(t.timer)
	}
	for _, t := range p.tasks {
		if sum += int64(t.ID[0]); len(t.Crew) > 0 {
			sum += int64(len(t.Crew[0]))
		}
	}
	for _, t := range p.tasks {
		for _, id := range t.Crew {
			sum += int64(id[0])
		}
	}
	for _, t := range p.tasks {
		for _, id := range t.Crew {
			p.workerHashes = append(p.workerHashes, hashID(id))
		}
	}
	p.sum += sum
}

func (p *prefetcher) readWorkers() {
	var sum int64
	for _, w := range p.workers { // a field from each cache line
		sum += int64(w.Reported+w.LeavesAt+w.Since+w.Joined+w.newest) + int64(w.CostPerKm) + int64(w.stopTimer)
	}
	for _, w := range p.workers {
		if sum += int64(w.ID[0]); len(w.Stops) > 0 && w.Stops[0] != nil {
			sum++
		}
	}
	for _, w := range p.workers {
		if len(w.Stops) > 0 {
			sum += int64(w.Stops[0].End)
		}
	}
	p.sum += sum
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

// prefetchEntries reads what moving workers in the index will. The board's readers run side by side, so it cannot use the market's prefetcher.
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
