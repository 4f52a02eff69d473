package spatial

func build[T any](items []item[T]) *node[T] {
	if len(items) == 0 {
		return nil
	}
	n := new(node[T])
	n.fill(items)
	return n
}

// fill makes n a balanced tree of the items, which it reorders.
func (n *node[T]) fill(items []item[T]) {
	*n = emptyNode[T]()
	if len(items) <= leafSize*3/4 {
		n.items, n.minKey, n.added = roomy(items), *items[0].entry.Key, len(items)
		for i := range n.items {
			n.cover(&n.items[i])
			e := n.items[i].entry
			e.leaf, e.slot = n, i
		}
		return
	}
	n.axis = widestAxis(items)
	mid := len(items) / 2
	partition(items, mid, n.axis)
	n.cut, n.cutKey = items[mid].at[n.axis], *items[mid].entry.Key
	n.left, n.right = build(items[:mid]), build(items[mid:])

	l, r := n.left, n.right
	for a := range n.lo {
		n.lo[a], n.hi[a] = min(l.lo[a], r.lo[a]), max(l.hi[a], r.hi[a])
	}
	n.reachKm, n.mask, n.minKey, n.added = max(l.reachKm, r.reachKm), l.mask|r.mask, min(l.minKey, r.minKey), len(items)
}

// roomy copies a leaf's items, with room for a few more. Leaves are most of an index's memory.
func roomy[T any](items []item[T]) []item[T] {
	const step = leafSize / 8
	return append(make([]item[T], 0, (len(items)/step+1)*step), items...)
}

// widestAxis judges by a sample: a poor choice costs speed, never an answer.
func widestAxis[T any](items []item[T]) int {
	lo, hi := items[0].at, items[0].at
	for i, step := 0, 1+len(items)/32; i < len(items); i += step {
		for a, c := range items[i].at {
			lo[a], hi[a] = min(lo[a], c), max(hi[a], c)
		}
	}
	axis := 0
	for a := range lo {
		if hi[a]-lo[a] > hi[axis]-lo[axis] {
			axis = a
		}
	}
	return axis
}

// partition is Hoare's selection: it puts at k the item that sorting would, with none greater before it.
func partition[T any](items []item[T], k, axis int) {
	less := func(a, b *item[T]) bool {
		if a.at[axis] != b.at[axis] {
			return a.at[axis] < b.at[axis]
		}
		return *a.entry.Key < *b.entry.Key
	}
	for lo, hi := 0, len(items)-1; lo < hi; {
		pivot, i, j := items[k], lo, hi
		for i <= j {
			for less(&items[i], &pivot) {
				i++
			}
			for less(&pivot, &items[j]) {
				j--
			}
			if i <= j {
				items[i], items[j] = items[j], items[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}
