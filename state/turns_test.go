package state

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

func TestTurnsAgreeWithAPlainSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var in intake
	for trial := range 200 {
		in.arrivals = make([]Arrival, rng.IntN(400))
		for i := range in.arrivals {
			in.arrivals[i] = Arrival{Source: Source(i), Digest: rng.Uint64N(2), Event: schemas.Event{
				Type: typeOrder[rng.IntN(len(typeOrder))], ID: fmt.Sprint(rng.IntN(2), "-and-a", rng.IntN(30)), Time: model.Time(rng.Int64N(1<<(trial%48)) - 5),
			}}
		}
		want := slices.SortedFunc(slices.Values(in.arrivals), func(a, b Arrival) int {
			return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Type, b.Type), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Digest, b.Digest), bySource(a, b))
		})
		in.sortOut(model.Never)
		if !slices.EqualFunc(in.turns, want, func(t turn, a Arrival) bool { return Source(t.index) == a.Source }) {
			t.Fatalf("trial %d: the order differs", trial)
		}
	}
}
