package best

import (
	"bytes"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

const memoryVersion = 1

// memory is what a shard's round leaves for the next. It is stored in package
// wire's encoding: the version, then the fields in order.
type memory struct {
	doubtUntil schemas.Opt[model.Time] // when the last task expires that might have been left with a crew
	heldSince  schemas.Opt[model.Time] // when the oldest task that is held arrived
	wake       schemas.Opt[model.Time] // when those tasks are next looked at
	routesWake schemas.Opt[model.Time]
	routes     []byte // package routes' own
	worth      worth
}

// decodeMemory reads a round's memory. One that it cannot read, as after a
// change of algorithm, counts as none: the market must go on, and all of it can be learnt again.
func decodeMemory(data []byte) memory {
	var m memory
	if len(data) == 0 {
		return m
	}
	r := wire.Reader{Buf: data}
	r.Version("best's memory", memoryVersion)
	for _, t := range m.times() {
		if t.Set = r.Bool(); t.Set {
			t.Value = model.Time(r.Long())
		}
	}
	m.routes = r.Bytes()
	if m.worth.counted.Set {
		for _, v := range m.worth.sums() {
			*v = r.Double()
		}
	}
	if r.Close() != nil {
		return memory{}
	}
	return m
}

func (m *memory) times() [5]*schemas.Opt[model.Time] {
	return [...]*schemas.Opt[model.Time]{&m.doubtUntil, &m.heldSince, &m.wake, &m.routesWake, &m.worth.counted}
}

func (m *memory) encode() []byte {
	var w wire.Writer
	w.Int(memoryVersion)
	for _, t := range m.times() {
		if w.Bool(t.Set); t.Set {
			w.Long(int64(t.Value))
		}
	}
	w.Bytes(m.routes)
	if m.worth.counted.Set {
		for _, v := range m.worth.sums() {
			w.Double(*v)
		}
	}
	return w.Buf
}

var emptyMemory = new(memory).encode()

// encodeIfChanged gives nil if the round began with the same memory, so that nothing is logged.
func (m *memory) encodeIfChanged(r *model.Round) []byte {
	data := m.encode()
	if bytes.Equal(data, r.Memory) || len(r.Memory) == 0 && bytes.Equal(data, emptyMemory) {
		return nil
	}
	return data
}

func (m *memory) nextWake() schemas.Opt[model.Time] {
	if !m.wake.Set || m.routesWake.Set && m.routesWake.Value < m.wake.Value {
		return m.routesWake
	}
	return m.wake
}
