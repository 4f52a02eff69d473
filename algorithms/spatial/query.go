package spatial

import (
	"iter"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Query selects the entries whose mask meets Mask, and which are within
// RadiusKm plus their own reach of At. Distances are straight lines, and on the
// earth those are a little short, so the caller makes the exact test.
type Query struct {
	At       model.Point
	RadiusKm float64
	Mask     model.Mask
}

func (q *Query) admits(dist2, reachKm float64, mask model.Mask) bool {
	km := q.RadiusKm + reachKm + 2*model.SlackKm
	return mask&q.Mask != 0 && dist2 <= km*km
}

// Within gives the selected values in no fixed order.
func (x *Index[T]) Within(q Query) iter.Seq[T] {
	return func(yield func(T) bool) {
		if x.root != nil {
			x.root.within(&q, [3]float64{q.At.X, q.At.Y, q.At.Z}, yield)
		}
	}
}

func (n *node[T]) within(q *Query, at [3]float64, yield func(T) bool) bool {
	if !q.admits(n.gap2(at), n.reachKm, n.mask) {
		return true
	}
	if n.left != nil {
		near, far := n.left, n.right
		if at[n.axis] >= n.cut {
			near, far = far, near
		}
		return near.within(q, at, yield) && far.within(q, at, yield)
	}
	for i := range n.items {
		it := &n.items[i]
		if it.mask&q.Mask != 0 && q.admits(chord2(&it.at, &at), it.reachKm, it.mask) && !yield(it.entry.Value) {
			return false
		}
	}
	return true
}

// Nearest gives the selected values nearest first, and ties by key. It looks only a few values beyond those that are taken.
func (x *Index[T]) Nearest(q Query) iter.Seq[T] {
	return func(yield func(T) bool) {
		if x.root == nil {
			return
		}
		ahead, _ := x.searches.Get().(*queue[T])
		if ahead == nil {
			ahead = new(queue[T])
		}
		defer x.searches.Put(ahead)
		for *ahead = append((*ahead)[:0], lead[T]{node: x.root}); len(*ahead) > 0; {
			next := ahead.pop()
			if next.node != nil {
				ahead.expand(next.node, &q, [3]float64{q.At.X, q.At.Y, q.At.Z})
				continue
			}
			if x.Scout != nil {
				x.Scout([]T{next.entry.Value})
			}
			if !yield(next.entry.Value) {
				return
			}
		}
	}
}

// lead is a node or an entry that a search has yet to visit.
type lead[T any] struct {
	dist2 float64
	node  *node[T]
	entry *Entry[T]
}

func (l *lead[T]) key() string {
	if l.node != nil {
		return l.node.minKey
	}
	return *l.entry.Key
}

func (l *lead[T]) before(m *lead[T]) bool {
	return l.dist2 < m.dist2 || l.dist2 == m.dist2 && l.key() < m.key()
}

// queue is a binary heap; container/heap would allocate for each push.
type queue[T any] []lead[T]

func (h *queue[T]) expand(n *node[T], q *Query, at [3]float64) {
	// It goes straight down the nearer side, which the heap would most likely give next anyway.
	for n.left != nil {
		near, far := n.left, n.right
		if at[n.axis] >= n.cut {
			near, far = far, near
		}
		if d := far.gap2(at); q.admits(d, far.reachKm, far.mask) {
			h.push(lead[T]{dist2: d, node: far})
		}
		d := near.gap2(at)
		if !q.admits(d, near.reachKm, near.mask) {
			return
		}
		if len(*h) > 0 && d > (*h)[0].dist2 {
			h.push(lead[T]{dist2: d, node: near})
			return
		}
		n = near
	}
	for i := range n.items {
		if it := &n.items[i]; it.mask&q.Mask != 0 {
			if d := chord2(&it.at, &at); q.admits(d, it.reachKm, it.mask) {
				h.push(lead[T]{dist2: d, entry: it.entry})
			}
		}
	}
}

func (h *queue[T]) push(l lead[T]) {
	*h = append(*h, l)
	s, i := *h, len(*h)-1
	for i > 0 && l.before(&s[(i-1)/2]) {
		s[i], i = s[(i-1)/2], (i-1)/2
	}
	s[i] = l
}

func (h *queue[T]) pop() lead[T] {
	s := *h
	top, l := s[0], s[len(s)-1]
	s = s[:len(s)-1]
	*h = s
	if len(s) == 0 {
		return top
	}
	i := 0
	for c := 1; c < len(s); c = 2*i + 1 {
		if c+1 < len(s) && s[c+1].before(&s[c]) {
			c++
		}
		if !s[c].before(&l) {
			break
		}
		s[i], i = s[c], c
	}
	s[i] = l
	return top
}
