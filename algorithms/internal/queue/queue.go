// Package queue is a typed priority queue over container/heap. A Queue is not safe for concurrent use.
package queue

import "container/heap"

// Queue gives its values least first. Make the order total, or equals come in an order that depends on the queue's history.
type Queue[T any] struct{ heap ordered[T] }

// New starts an empty queue, ordered as slices.SortFunc would order it.
func New[T any](compare func(a, b T) int) *Queue[T] { return &Queue[T]{ordered[T]{compare: compare}} }

// Of starts a queue with some values, in linear time. It keeps the slice.
func Of[T any](values []T, compare func(a, b T) int) *Queue[T] {
	q := &Queue[T]{ordered[T]{values, compare}}
	heap.Init(&q.heap)
	return q
}

// Len counts the values.
func (q *Queue[T]) Len() int { return q.heap.Len() }

// Push adds a value.
func (q *Queue[T]) Push(value T) {
	q.heap.values = append(q.heap.values, value)
	heap.Fix(&q.heap, q.Len()-1)
}

// Pop removes the least value. The queue must not be empty.
func (q *Queue[T]) Pop() T {
	least := q.heap.values[0]
	heap.Pop(&q.heap)
	return least
}

// ordered is the heap. Values never pass through its Push and Pop, which would allocate for each.
type ordered[T any] struct {
	values  []T
	compare func(a, b T) int
}

func (h *ordered[T]) Len() int           { return len(h.values) }
func (h *ordered[T]) Less(i, j int) bool { return h.compare(h.values[i], h.values[j]) < 0 }
func (h *ordered[T]) Swap(i, j int)      { h.values[i], h.values[j] = h.values[j], h.values[i] }
func (h *ordered[T]) Push(value any)     { h.values = append(h.values, value.(T)) }

func (h *ordered[T]) Pop() any {
	h.values = h.values[:len(h.values)-1]
	return nil
}
