package queue

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQueueMatchesASortedSlice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	q := New(cmp.Compare[int])
	var want []int
	for range 5000 {
		if len(want) == 0 || rng.IntN(5) < 3 {
			value := rng.IntN(200)
			at, _ := slices.BinarySearch(want, value)
			want = slices.Insert(want, at, value)
			q.Push(value)
			continue
		}
		if got := q.Pop(); got != want[0] || q.Len() != len(want)-1 {
			t.Fatalf("popped %d, leaving %d values; want %d, leaving %d", got, q.Len(), want[0], len(want)-1)
		}
		want = want[1:]
	}
}
