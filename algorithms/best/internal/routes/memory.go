package routes

import (
	"encoding/binary"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// memoryVersion is the first byte of a memory. One of any other version counts as empty.
const memoryVersion = 1

// maxMemoryBytes bounds a memory. Notes past it are left out, and their tasks are planned anew.
const maxMemoryBytes = 256 << 10

// memory is what one round's search leaves for the next. It holds only hints, so a damaged one can cost utility and nothing more.
type memory struct {
	history history
	notes   []note // in order of start
}

// note is the place in the plan of a task that is held.
type note struct {
	task  tag
	start model.Time // to the second
	crew  []tag
}

// tag stands for an id, which may be long.
type tag uint32

func tagOf(id string) tag { return tag(xxhash.Sum64String(id)) }

func (m *memory) encode() []byte {
	b := []byte{memoryVersion}
	for _, figure := range m.history.figures() {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(*figure))
	}
	var second model.Time
	for _, n := range m.notes {
		whole := len(b)
		b = binary.LittleEndian.AppendUint32(b, uint32(n.task))
		b = binary.AppendVarint(b, int64(n.start/1000-second))
		b = binary.AppendUvarint(b, uint64(len(n.crew)))
		for _, w := range n.crew {
			b = binary.LittleEndian.AppendUint32(b, uint32(w))
		}
		if second = n.start / 1000; len(b) > maxMemoryBytes {
			return b[:whole]
		}
	}
	return b
}

// decodeMemory reads as much of a memory as makes sense.
func decodeMemory(b []byte) (m memory) {
	figures := m.history.figures()
	if len(b) < 1+8*len(figures) || b[0] != memoryVersion {
		return memory{}
	}
	b = b[1:]
	for _, figure := range figures {
		*figure, b = math.Float64frombits(binary.LittleEndian.Uint64(b)), b[8:]
		if !(math.Abs(*figure) < 1e30) {
			return memory{}
		}
	}
	var second model.Time
	for len(b) > 4 {
		n := note{task: tag(binary.LittleEndian.Uint32(b))}
		step, stepBytes := binary.Varint(b[4:])
		if stepBytes <= 0 {
			break
		}
		b, second = b[4+stepBytes:], second+model.Time(step)
		size, sizeBytes := binary.Uvarint(b)
		if sizeBytes <= 0 || size > uint64(len(b)-sizeBytes)/4 {
			break
		}
		for b = b[sizeBytes:]; size > 0; size, b = size-1, b[4:] {
			n.crew = append(n.crew, tag(binary.LittleEndian.Uint32(b)))
		}
		n.start = second * 1000
		m.notes = append(m.notes, n)
	}
	return m
}
