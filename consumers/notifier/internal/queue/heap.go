package queue

import "cmp"

// dueHeap orders items for container/heap: the soonest first, then the oldest.
type dueHeap []*item

func (h dueHeap) Len() int      { return len(h) }
func (h dueHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *dueHeap) Push(it any)  { *h = append(*h, it.(*item)) }

func (h dueHeap) Less(i, j int) bool {
	return cmp.Or(h[i].dueAt.Compare(h[j].dueAt), cmp.Compare(h[i].Offset, h[j].Offset)) < 0
}

func (h *dueHeap) Pop() any {
	last := len(*h) - 1
	it := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return it
}
