package timeline

import "slices"

// Load is an amount in each of the dimensions in which a worker's capacity is limited, such as
// weight and volume. It is negative for what is put down. Nil is nothing.
type Load []int64

// Room is what a worker has to spare along a timeline. It is kept apart from the visits, so that
// a worker with no capacity pays nothing for it.
type Room struct {
	dimensions int
	spare      []int64 // by visit and dimension: on leaving the visit
	onward     []int64 // the least of spare from that visit on
}

// Weigh works out the room along a timeline, given the spare capacity at its departure and what is taken on at each stop.
func (t *Timeline[K]) Weigh(r *Room, spare Load, takenOn func(*Visit[K]) Load) {
	n := len(spare)
	r.dimensions, r.spare = n, append(r.spare[:0], spare...)
	for i := range t.Stops() {
		r.spare = append(r.spare, r.spare[i*n:][:n]...)
		for d, amount := range takenOn(&t.Stops()[i]) {
			r.spare[(i+1)*n+d] -= amount
		}
	}
	r.onward = append(r.onward[:0], r.spare...)
	for k := len(r.onward) - n - 1; k >= 0; k-- {
		r.onward[k] = min(r.onward[k], r.onward[k+n])
	}
}

// Overloaded reports whether the worker is over its capacity anywhere.
func (r *Room) Overloaded() bool {
	return slices.ContainsFunc(r.onward[:r.dimensions], func(spare int64) bool { return spare < 0 })
}

// Carries reports, in constant time, whether there is room for a further load in the gap before visit i.
// A load that is picked up in one gap can be dropped in each later one, up to the first that fails this.
func (r *Room) Carries(i int, load Load) bool { return fits(load, r.spare[(i-1)*r.dimensions:]) }

// Keeps reports, in constant time, whether there is room for a further load from the gap before visit i to the end.
func (r *Room) Keeps(i int, load Load) bool { return fits(load, r.onward[(i-1)*r.dimensions:]) }

func fits(load Load, spare []int64) bool {
	for d, amount := range load {
		if amount > spare[d] {
			return false
		}
	}
	return true
}
