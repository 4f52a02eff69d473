package state

import "github.com/muster-dispatch/muster/algorithms/model"

// timers is a heap of values by time. Each value keeps its own position, from 1,
// so that it can be moved or removed; 0 means that it has no timer.
type timers[T any] struct {
	heap []timer[T]
	slot func(T) *int32
}

// arity is the children of each node. Four fill a cache line, and a shallow heap moves few values.
const arity = 4

type timer[T any] struct {
	at    model.Time
	value T
}

func (h *timers[T]) len() int { return len(h.heap) }

func (h *timers[T]) next() model.Time {
	if len(h.heap) == 0 {
		return model.Never
	}
	return h.heap[0].at
}

func (h *timers[T]) set(value T, at model.Time) {
	i := int(*h.slot(value)) - 1
	if i < 0 {
		i = len(h.heap)
		h.heap = append(h.heap, timer[T]{})
	} else if h.heap[i].at == at {
		return
	}
	h.sift(i, timer[T]{at, value})
}

// setBy leaves alone a timer that is already earlier. It suits a time that
// is put off often, and whose owner looks again when the timer comes.
func (h *timers[T]) setBy(value T, at model.Time) {
	if i := *h.slot(value); i == 0 || h.heap[i-1].at > at {
		h.set(value, at)
	}
}

func (h *timers[T]) remove(value T) {
	i := int(*h.slot(value)) - 1
	if i < 0 {
		return
	}
	*h.slot(value) = 0
	n := len(h.heap) - 1
	last := h.heap[n]
	h.heap[n], h.heap = timer[T]{}, h.heap[:n]
	if i < n {
		h.sift(i, last)
	}
}

func (h *timers[T]) pop() T {
	value := h.heap[0].value
	h.remove(value)
	return value
}

// each visits, in no fixed order, the values due by a time. Visit must not change the heap.
func (h *timers[T]) each(by model.Time, visit func(T)) { h.eachFrom(0, by, visit) }

func (h *timers[T]) eachFrom(i int, by model.Time, visit func(T)) {
	if i < len(h.heap) && h.heap[i].at <= by {
		visit(h.heap[i].value)
		for k := range arity {
			h.eachFrom(arity*i+1+k, by, visit)
		}
	}
}

// sift moves the hole at i up or down until t fits it.
func (h *timers[T]) sift(i int, t timer[T]) {
	for parent := (i - 1) / arity; i > 0 && t.at < h.heap[parent].at; parent = (i - 1) / arity {
		h.put(i, h.heap[parent])
		i = parent
	}
	for first := arity*i + 1; first < len(h.heap); first = arity*i + 1 {
		child := first
		for other := first + 1; other < min(first+arity, len(h.heap)); other++ {
			if h.heap[other].at < h.heap[child].at {
				child = other
			}
		}
		if h.heap[child].at >= t.at {
			break
		}
		h.put(i, h.heap[child])
		i = child
	}
	h.put(i, t)
}

func (h *timers[T]) put(i int, t timer[T]) {
	h.heap[i] = t
	*h.slot(t.value) = int32(i + 1) //nolint:gosec // bounded by MaxPending
}
