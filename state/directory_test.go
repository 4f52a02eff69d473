package state

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

type label string

func (l label) name() string { return string(l) }

func TestTheDirectoryAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var d directory[label]
	want := map[string]label{}
	for step := range 40_000 {
		id := "worker" + strconv.Itoa(rng.IntN(700))
		if got := d.get(id); got != want[id] || d.guess(hashIDBytes([]byte(id))) != got {
			t.Fatalf("step %d: %q gives %q, want %q", step, id, got, want[id])
		}
		_, held := want[id]
		switch filling := step/5000%2 == 0; { // it grows and shrinks by turns
		case !held && (filling || rng.IntN(50) == 0):
			want[id] = label(id)
			d.add(label(id))
		case held && (!filling || rng.IntN(4) == 0):
			delete(want, id)
			d.remove(id)
		}
		if step%500 == 0 && !slices.Equal(d.sorted(), slices.Sorted(maps.Values(want))) {
			t.Fatalf("step %d: it lists other values than it holds", step)
		}
		if d.len() != len(want) || len(d.slots) > max(leastSlots, 8*len(want)) {
			t.Fatalf("step %d: %d values in %d slots, want %d values", step, d.len(), len(d.slots), len(want))
		}
	}
}
