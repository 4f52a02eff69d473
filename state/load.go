package state

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

// Loader rebuilds a market from its records, taken in any order. Given the whole
// market's records it can also build any shard, of any grid.
type Loader struct {
	m                        *Market
	hasHead                  bool
	freshTasks, freshWorkers []string
	stops                    map[*worker][]string
}

// NewLoader starts to load a market, or a shard of one.
func NewLoader(g grid.Grid, shard int) *Loader {
	return &Loader{m: New(g, shard), stops: map[*worker][]string{}}
}

// Add takes one record. It keeps no reference to the value.
func (l *Loader) Add(key string, value []byte) error {
	if key == "" {
		return errors.New("a record of the market's state has no key")
	}
	m, id, r := l.m, key[1:], &wire.Reader{Buf: value}
	switch key[0] {
	case headKind:
		l.hasHead = true
		l.freshTasks, l.freshWorkers = m.readHead(r)
	case workerKind:
		l.addWorker(id, r)
	case taskKind:
		l.addTask(r)
	case aheadKind:
		m.ahead = append(m.ahead, readArrival(r))
	case memoryKind:
		shard, err := strconv.Atoi(id)
		if err != nil {
			r.Fail(err)
		}
		m.remember(shard, bytes.Clone(r.Take(len(r.Buf))))
	default:
		i := slices.IndexFunc(m.traces(), func(t *traces) bool { return t.kind == key[0] })
		if i < 0 {
			r.Fail(errors.New("it is of no known kind"))
		} else if tr := readTrace(r, key[0]); m.whole() || key[0] == doneTaskKind {
			m.traces()[i].put(id, tr, nil)
		}
	}
	if err := r.Close(); err != nil {
		return fmt.Errorf("record %q of the market's state: %w", key, err)
	}
	return nil
}

func (l *Loader) addWorker(id string, r *wire.Reader) {
	w := l.m.workerRecord(id)
	stops, last := readWorker(r, w)
	if len(stops) > 0 {
		l.stops[w] = stops
	}
	if l.m.whole() {
		l.m.setLastStop(w, last)
	}
	if r.Err == nil && w.known() && !l.m.sees(w.place, w.RadiusKm) {
		w.place = schemas.Place{}
	}
	if l.m.partial() {
		w.Joined, w.IdleSince = w.Reported, max(w.IdleSince, w.Reported)
	}
	if !w.known() && l.stops[w] == nil {
		l.m.workers.remove(id)
	}
}

func (l *Loader) addTask(r *wire.Reader) {
	t := new(task)
	if readTask(r, t); r.Err != nil || l.m.tasks.get(t.ID) != nil || t.phase == pending && !l.m.owns(&t.Task) {
		return
	}
	t.entry.Key, t.entry.Value = &t.ID, t
	l.m.tasks.add(t)
	l.m.fileTask(t)
}

// Market gives the market once every record has been added.
func (l *Loader) Market() (*Market, error) {
	m := l.m
	if !l.hasHead {
		return nil, errors.New("the market's state has no head record")
	}
	for w, ids := range l.stops {
		w.Stops = nil
		for _, id := range ids {
			t := m.tasks.get(id)
			if t == nil || t.phase == pending {
				return nil, fmt.Errorf("in the market's state, worker %q holds task %q, which is not assigned", w.ID, id)
			}
			w.Stops = append(w.Stops, &t.Task)
		}
	}
	for w := range m.workers.all() {
		w.Network = m.settings.Network
		m.file(w)
	}
	m.dismiss()
	for _, t := range m.traces() {
		t.requeue()
	}
	m.carry(l.freshTasks, l.freshWorkers)
	return m, nil
}

// Part copies one shard out of the whole market, between rounds.
func (m *Market) Part(shard int) (*Market, error) {
	l := NewLoader(m.grid, shard)
	for key, value := range m.Records() {
		if err := l.Add(key, value); err != nil {
			return nil, err
		}
	}
	l.m.settings.Network = m.settings.Network // it is not saved
	return l.Market()
}
