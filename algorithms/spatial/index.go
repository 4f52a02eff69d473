// Package spatial indexes points that come, move and go.
//
// The index is a k-d tree whose nodes carry a bounding box, the largest reach
// and the union of the skill masks below them. These only grow, so they stay
// safe bounds, and a rebuild tightens them once enough has changed. The tree's
// shape depends on its history; the order of Nearest does not.
//
// Queries may run concurrently with each other, but not with changes.
package spatial

import (
	"math"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/model"
)

const leafSize = 32

// Entry is a value's place in an index. Its owner keeps it, at a fixed address,
// which makes moving and removing cheap.
type Entry[T any] struct {
	Key   *string // the value's id, which orders entries at the same distance
	Value T
	leaf  *node[T]
	slot  int
}

// Indexed reports whether the entry is in an index.
func (e *Entry[T]) Indexed() bool { return e.leaf != nil }

// Warm reads the memory that moving the entry will read, and gives a number of no meaning.
func (e *Entry[T]) Warm() int {
	if e.leaf == nil {
		return 0
	}
	return int(e.leaf.lo[0]) + int(e.leaf.items[e.slot].mask)
}

type item[T any] struct {
	at      [3]float64
	reachKm float64
	mask    model.Mask
	entry   *Entry[T]
}

type node[T any] struct {
	lo, hi  [3]float64
	reachKm float64
	mask    model.Mask
	minKey  string
	added   int // items ever put below since the node was built

	// An inner node sends an item left if (at[axis], key) < (cut, cutKey).
	left, right *node[T]
	axis        int
	cut         float64
	cutKey      string

	items []item[T]
}

// Index is a set of entries. The zero Index is empty.
type Index[T any] struct {
	// Scout, if set, sees each value of Nearest before it is given.
	//
	// Deprecated: It gains nothing that can be measured.
	Scout func([]T)

	root     *node[T]
	size     int
	removed  int // since the last rebuild
	searches sync.Pool
}

// Len counts the entries.
func (x *Index[T]) Len() int { return x.size }

// Put adds an entry, or moves one that is already in this index. The entry is
// found by queries from within reachKm of it, whose mask meets mask.
func (x *Index[T]) Put(e *Entry[T], at model.Point, reachKm float64, mask model.Mask) {
	it := item[T]{[3]float64{at.X, at.Y, at.Z}, reachKm, mask, e}
	if n := e.leaf; n != nil {
		if n.gap2(it.at) == 0 && reachKm <= n.reachKm && mask&^n.mask == 0 {
			n.items[e.slot] = it
			return
		}
		x.Remove(e)
	}
	x.size++
	if x.root == nil {
		x.root = build([]item[T]{it})
		return
	}
	x.root.insert(&it)
}

// Remove takes an entry out of this index. It does nothing to one that is in none.
func (x *Index[T]) Remove(e *Entry[T]) {
	n := e.leaf
	if n == nil {
		return
	}
	last := len(n.items) - 1
	n.items[e.slot] = n.items[last]
	n.items[e.slot].entry.slot = e.slot
	n.items[last] = item[T]{}
	n.items, e.leaf = n.items[:last], nil

	x.size--
	if x.removed++; x.removed > 4*x.size+leafSize {
		x.root, x.removed = build(x.root.collect(make([]item[T], 0, x.size))), 0
	}
}

// insert reports whether the node's bounds may have grown. If not, neither have those above it.
func (n *node[T]) insert(it *item[T]) bool {
	n.added++
	switch {
	case n.left == nil && len(n.items) < leafSize:
		if len(n.items) == cap(n.items) {
			n.items = roomy(n.items)
		}
		it.entry.leaf, it.entry.slot = n, len(n.items)
		n.items = append(n.items, *it)
		return n.cover(it)
	case n.left == nil || n.added > 8*leafSize && 8*min(n.left.added, n.right.added) < n.added:
		// A full leaf, or a subtree grown lopsided, is built again: the cost is amortised as in a scapegoat tree.
		n.fill(n.collect([]item[T]{*it}))
		return true
	}
	side := n.right
	if c := it.at[n.axis]; c < n.cut || c == n.cut && *it.entry.Key < n.cutKey {
		side = n.left
	}
	return side.insert(it) && n.cover(it)
}

// cover extends the node's bounds to an item, and reports whether they grew.
func (n *node[T]) cover(it *item[T]) (grew bool) {
	for a, c := range it.at {
		if c < n.lo[a] {
			n.lo[a], grew = c, true
		}
		if c > n.hi[a] {
			n.hi[a], grew = c, true
		}
	}
	if it.reachKm > n.reachKm || it.mask&^n.mask != 0 {
		n.reachKm, n.mask, grew = max(n.reachKm, it.reachKm), n.mask|it.mask, true
	}
	if *it.entry.Key < n.minKey {
		n.minKey, grew = *it.entry.Key, true
	}
	return grew
}

func (n *node[T]) collect(items []item[T]) []item[T] {
	if n.left == nil {
		return append(items, n.items...)
	}
	return n.right.collect(n.left.collect(items))
}

// gap2 is the squared distance from a point to the node's box. It rounds as chord2
// does, so that it is never more than the distance to an item inside.
func (n *node[T]) gap2(at [3]float64) float64 {
	gap := func(a int) float64 { return max(n.lo[a]-at[a], at[a]-n.hi[a], 0) }
	return model.Point{X: gap(0), Y: gap(1), Z: gap(2)}.Chord2(model.Point{})
}

func chord2(p, q *[3]float64) float64 {
	return model.Point{X: p[0], Y: p[1], Z: p[2]}.Chord2(model.Point{X: q[0], Y: q[1], Z: q[2]})
}

func emptyNode[T any]() node[T] {
	inf := math.Inf(1)
	return node[T]{lo: [3]float64{inf, inf, inf}, hi: [3]float64{-inf, -inf, -inf}}
}
