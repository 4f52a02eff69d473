// Package locality orders work so that neighbours on the map are neighbours in
// time. Tasks near each other read the same workers, and in a large market
// fetching those from memory costs more than anything done with them.
package locality

import (
	"math"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Few is the most tasks for which the order makes no difference to speed.
const Few = 256

// cellBits is the precision of each coordinate. The rest of a key holds an index.
const cellBits, indexBits = 12, 64 - 3*cellBits

// Order gives the indexes below n along a Z-order curve through their points, and
// those in one cell in rising order. It leaves Few or fewer as they are.
func Order(n int, at func(i int) model.Point) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	if n <= Few || n > 1<<indexBits {
		return order
	}
	lo, hi := at(0), at(0)
	for i := range n {
		p := at(i)
		lo = model.Point{X: min(lo.X, p.X), Y: min(lo.Y, p.Y), Z: min(lo.Z, p.Z)}
		hi = model.Point{X: max(hi.X, p.X), Y: max(hi.Y, p.Y), Z: max(hi.Z, p.Z)}
	}
	sideKm := max(hi.X-lo.X, hi.Y-lo.Y, hi.Z-lo.Z, math.SmallestNonzeroFloat64)
	cell := func(km float64) uint64 { return spread(uint64(km / sideKm * (1<<cellBits - 1))) }
	keys := make([]uint64, n)
	for i := range keys {
		p := at(i)
		keys[i] = (cell(p.X-lo.X)|cell(p.Y-lo.Y)<<1|cell(p.Z-lo.Z)<<2)<<indexBits | uint64(i)
	}
	slices.Sort(keys)
	for i, key := range keys {
		order[i] = int(key & (1<<indexBits - 1))
	}
	return order
}

// Tasks gives a copy of some tasks in that order.
func Tasks(tasks []*model.Task) []*model.Task {
	sorted := make([]*model.Task, len(tasks))
	for k, i := range Order(len(tasks), func(i int) model.Point { return tasks[i].At }) {
		sorted[k] = tasks[i]
	}
	return sorted
}

// Draw picks an index below n from a window, Few wide, that has gone round them all so many laps.
// Random draws from a list in Order then stay near each other for a while. below gives a random number under a bound.
func Draw(n int, laps float64, below func(int) int) int {
	if n <= Few {
		return below(n)
	}
	return (int(laps*float64(n)) + below(Few)) % n
}

// spread puts two zeros after each of a cell's bits.
func spread(v uint64) uint64 {
	v = (v | v<<16) & 0x0000_ff00_00ff
	v = (v | v<<8) & 0x00f0_0f00_f00f
	v = (v | v<<4) & 0x0c30_c30c_30c3
	return (v | v<<2) & 0x2492_4924_9249
}
