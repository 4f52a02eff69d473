package spatial

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
)

type thing struct {
	entry   Entry[*thing]
	at      model.Point
	reachKm float64
	mask    model.Mask
}

func TestQueriesAgreeWithAScan(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 0))
		place := func() model.Point { // on a lattice, so that distances tie
			return model.Point{X: float64(rng.IntN(1 + int(seed)*6)), Y: float64(rng.IntN(1 + int(seed)*6))}
		}
		var index Index[*thing]
		things := make([]*thing, 400)
		for i := range things {
			things[i] = new(thing)
			things[i].entry.Key, things[i].entry.Value = new(strconv.Itoa(i)), things[i]
		}
		for step := range 6000 {
			if it := things[rng.IntN(len(things))]; rng.IntN(4) == 0 {
				index.Remove(&it.entry)
			} else {
				it.at, it.reachKm, it.mask = place(), float64(rng.IntN(8)), 1<<rng.IntN(4)
				index.Put(&it.entry, it.at, it.reachKm, it.mask)
			}
			if step%50 != 0 {
				continue
			}
			q := Query{place(), float64(rng.IntN(5)), model.Mask(1 + rng.IntN(15))}
			order := func(a, b *thing) int {
				return cmp.Or(cmp.Compare(a.at.Chord2(q.At), b.at.Chord2(q.At)), cmp.Compare(*a.entry.Key, *b.entry.Key))
			}
			want := slices.DeleteFunc(slices.SortedFunc(slices.Values(things), order), func(it *thing) bool {
				return !it.entry.Indexed() || it.mask&q.Mask == 0 || it.at.Km(q.At) > it.reachKm+q.RadiusKm
			})
			if !slices.Equal(slices.Collect(index.Nearest(q)), want) || !slices.Equal(slices.SortedFunc(index.Within(q), order), want) {
				t.Fatalf("seed %d, step %d: query %v disagrees with a scan", seed, step, q)
			}
		}
	}
}

func TestSortedAndIdenticalPointsKeepTheTreeShallow(t *testing.T) {
	var depth func(*node[int]) int
	depth = func(n *node[int]) int {
		if n == nil {
			return 0
		}
		return 1 + max(depth(n.left), depth(n.right))
	}
	for _, step := range []float64{0, 1} {
		var index Index[int]
		for i := range 30_000 {
			index.Put(&Entry[int]{Key: new(fmt.Sprintf("%05d", i))}, model.Point{X: float64(i) * step}, 0, 1)
		}
		if d := depth(index.root); d > 50 {
			t.Errorf("with points %v apart the tree is %d deep", step, d)
		}
	}
}
