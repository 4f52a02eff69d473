package state

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/muster-dispatch/muster/internal/wire"
)

// A saved market is a set of records. A key is one of these bytes and an id; the head has the format's version.
const (
	headKind         = 'h'
	workerKind       = 'w'
	taskKind         = 't'
	aheadKind        = 'a'
	memoryKind       = 'm'
	formerWorkerKind = 'W'
	formerTaskKind   = 'T'
	doneTaskKind     = 'D'
)

func key(kind byte, id string) string { return string(rune(kind)) + id }

// Records gives the whole state between two rounds, the head first. Equal states
// give equal records in equal order. A value is valid until the next is asked for.
func (m *Market) Records() iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		var w wire.Writer
		more := true
		flush := func(key string) {
			more, w.Buf = more && yield(key, w.Buf), w.Buf[:0]
		}
		m.writeHead(&w)
		flush(key(headKind, ""))
		for _, t := range m.tasks.sorted() {
			writeTask(&w, t)
			flush(key(taskKind, t.ID))
		}
		for _, held := range m.workers.sorted() {
			m.writeWorker(&w, held)
			flush(key(workerKind, held.ID))
		}
		for _, t := range m.traces() {
			for _, id := range slices.Sorted(maps.Keys(t.byID)) {
				writeTrace(&w, t.byID[id])
				flush(key(t.kind, id))
			}
		}
		for _, shard := range slices.Sorted(maps.Keys(m.memory)) {
			w.Buf = append(w.Buf, m.memory[shard]...)
			flush(key(memoryKind, strconv.Itoa(shard)))
		}
		slices.SortFunc(m.ahead, bySource)
		for i := range m.ahead {
			writeArrival(&w, &m.ahead[i])
			flush(aheadKey(m.ahead[i].Source))
		}
	}
}

func bySource(a, b Arrival) int { return cmp.Compare(a.Source, b.Source) }

func aheadKey(s Source) string { return key(aheadKind, strconv.FormatInt(int64(s), 10)) }

func (m *Market) traces() []*traces { return []*traces{&m.formerWorkers, &m.doneTasks, &m.formerTasks} }

// encode writes one record, and nothing if there is none.
func (m *Market) encode(w *wire.Writer, kind byte, id string) {
	switch kind {
	case workerKind:
		if held := m.workers.get(id); held != nil {
			m.writeWorker(w, held)
		}
	case taskKind:
		if held := m.tasks.get(id); held != nil {
			writeTask(w, held)
		}
	case memoryKind:
		shard, _ := strconv.Atoi(id)
		w.Buf = append(w.Buf, m.memory[shard]...)
	default:
		for _, t := range m.traces() {
			if tr, ok := t.byID[id]; ok && t.kind == kind {
				writeTrace(w, tr)
			}
		}
	}
}

// journal notes which records have changed. A nil journal notes nothing.
type journal struct {
	workers []*worker
	tasks   []*task
	others  map[string]struct{}
	early   map[Source]*Arrival
}

func (j *journal) worker(w *worker) {
	if j != nil && !w.noted {
		w.noted, j.workers = true, append(j.workers, w)
	}
}

func (j *journal) task(t *task) {
	if j != nil && !t.noted {
		t.noted, j.tasks = true, append(j.tasks, t)
	}
}

func (j *journal) note(kind byte, id string) {
	if j != nil {
		j.others[key(kind, id)] = struct{}{}
	}
}

func (j *journal) ahead(s Source, a *Arrival) {
	if j != nil {
		j.early[s] = a
	}
}

// Track starts noting changes, for Changes.
func (m *Market) Track() {
	m.journal = &journal{others: map[string]struct{}{}, early: map[Source]*Arrival{}}
}

// Changed is about how many records Changes would pass.
func (m *Market) Changed() int {
	j := m.journal
	return 1 + len(j.workers) + len(j.tasks) + len(j.others) + len(j.early)
}

// Changes passes to save each record that has changed since the last call or since Track,
// with a nil value for one that is gone. However often a record changed, it is encoded once. The values are save's to keep.
func (m *Market) Changes(save func(key string, value []byte)) {
	j := m.journal
	var w wire.Writer
	flush := func(k string) {
		if len(w.Buf) == 0 {
			save(k, nil)
			return
		}
		save(k, slices.Clip(w.Buf))
		// Values share large blocks, which is cheaper than allocating each.
		if w.Buf = w.Buf[len(w.Buf):]; cap(w.Buf) < 512 {
			w.Buf = make([]byte, 0, min(1<<16, 256*(1+len(j.workers)+len(j.tasks))))
		}
	}
	m.writeHead(&w)
	flush(key(headKind, ""))
	for _, held := range j.workers {
		if held.noted = false; held.dismissed {
			m.encode(&w, workerKind, held.ID) // it may have come back
		} else {
			m.writeWorker(&w, held)
		}
		flush(key(workerKind, held.ID))
	}
	for _, held := range j.tasks {
		held.noted = false
		m.encode(&w, taskKind, held.ID)
		flush(key(taskKind, held.ID))
	}
	for k := range j.others {
		m.encode(&w, k[0], k[1:])
		flush(k)
	}
	for source, a := range j.early {
		if a != nil {
			writeArrival(&w, a)
		}
		flush(aheadKey(source))
	}
	j.workers, j.tasks = reuse(j.workers), reuse(j.tasks)
	clear(j.others)
	clear(j.early)
}
