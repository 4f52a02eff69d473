package packing

import "github.com/muster-dispatch/muster/algorithms/internal/crews"

const nobody = -1

// assignment is which task has which workers, with a journal by which a move is undone.
type assignment struct {
	crews    []crews.Crew
	utility  []float64 // by task
	doubtful []bool    // by task: its last search for a crew failed without a proof
	holder   []int32   // by worker: its task, or nobody
	vacant   []float64 // by worker, as prices: 0 if it is free, and +Inf if not
	total    float64

	journal []entry
	saved   crews.Crew // the journal's crews, end to end
}

// entry is how a task stood before a change.
type entry struct {
	task     int32
	from, to int // its crew, in saved
	utility  float64
}

func (a *assignment) init(tasks, workers int) {
	a.crews, a.utility, a.doubtful = make([]crews.Crew, tasks), make([]float64, tasks), make([]bool, tasks)
	a.holder, a.vacant = make([]int32, workers), make([]float64, workers)
	for w := range a.holder {
		a.holder[w] = nobody
	}
}

func (a *assignment) has(i int32) bool { return len(a.crews[i]) > 0 }

// set gives a task a copy of a crew, whose members are free or its own. An empty crew releases it.
func (a *assignment) set(i int32, crew crews.Crew, utility float64) {
	from := len(a.saved)
	a.saved = append(a.saved, a.crews[i]...)
	a.journal = append(a.journal, entry{i, from, len(a.saved), a.utility[i]})
	a.write(i, crew, utility)
}

func (a *assignment) release(i int32) { a.set(i, nil, 0) }

func (a *assignment) write(i int32, crew crews.Crew, utility float64) {
	for k := range a.crews[i] {
		w := a.crews[i][k].Worker
		a.holder[w], a.vacant[w] = nobody, 0
	}
	for k := range crew {
		w := crew[k].Worker
		a.holder[w], a.vacant[w] = i, inf
	}
	a.total += utility - a.utility[i]
	a.crews[i], a.utility[i] = append(a.crews[i][:0], crew...), utility
}

// keep makes the changes so far final.
func (a *assignment) keep() { a.journal, a.saved = a.journal[:0], a.saved[:0] }

// undo takes back the changes since the last keep.
func (a *assignment) undo() {
	for len(a.journal) > 0 {
		e := a.journal[len(a.journal)-1]
		a.write(e.task, a.saved[e.from:e.to], e.utility)
		a.journal, a.saved = a.journal[:len(a.journal)-1], a.saved[:e.from]
	}
}

func (a *assignment) allFree(crew crews.Crew) bool {
	for k := range crew {
		if a.holder[crew[k].Worker] != nobody {
			return false
		}
	}
	return true
}

// snapshot is a copy of an assignment.
type snapshot struct {
	entries []entry
	crews   crews.Crew
	total   float64
}

func (a *assignment) save(to *snapshot) {
	to.entries, to.crews, to.total = to.entries[:0], to.crews[:0], a.total
	for i, crew := range a.crews {
		if from := len(to.crews); len(crew) > 0 {
			to.crews = append(to.crews, crew...)
			to.entries = append(to.entries, entry{int32(i), from, len(to.crews), a.utility[i]})
		}
	}
}

func (a *assignment) restore(from *snapshot) {
	a.clear()
	for _, e := range from.entries {
		a.write(e.task, from.crews[e.from:e.to], e.utility)
	}
}

func (a *assignment) clear() {
	for i := range a.crews {
		a.write(int32(i), nil, 0)
	}
	a.total = 0
	a.keep()
}
