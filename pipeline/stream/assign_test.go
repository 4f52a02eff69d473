package stream

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAssignIsEvenAndMovesOnlyWhatItMust(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 3))
	for n := 1; n <= 20; n++ {
		held := map[string][]int32{"first": nil}
		for step := range 50 {
			joined := fmt.Sprint(random.IntN(6))
			_, leaves := held[joined]
			if leaves {
				delete(held, joined)
			} else {
				held[joined] = nil
			}
			given := assign(held, n)
			var all []int32
			for member, partitions := range given {
				all = append(all, partitions...)
				kept := slices.DeleteFunc(slices.Clone(held[member]), func(p int32) bool { return !slices.Contains(partitions, p) })
				if extra := len(partitions) - n/len(held); extra < 0 || extra > 1 ||
					len(kept) != min(len(held[member]), len(partitions)) || leaves && len(kept) != len(held[member]) {
					t.Fatalf("%d partitions, step %d: %v became %v", n, step, held, given)
				}
			}
			if slices.Sort(all); len(all) != n || len(slices.Compact(all)) != n {
				t.Fatalf("%d partitions were dealt as %v", n, given)
			}
			held = given
		}
	}
}

func TestAssignIgnoresFalseClaims(t *testing.T) {
	t.Parallel()
	got := fmt.Sprint(assign(map[string][]int32{"a": {0, 9}, "b": {0, -1}}, 2))
	if want := "map[a:[0] b:[1]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
