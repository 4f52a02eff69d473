package locality

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

func TestTheOrderIsAShortTourOfEveryPoint(t *testing.T) {
	const n = 4000
	for name, place := range map[string]func(x, y float64) schemas.Place{"plane": schemas.XY, "earth": schemas.LatLon} {
		rng, points := rand.New(rand.NewPCG(1, 1)), make([]model.Point, n)
		for i := range points {
			points[i] = model.PointOf(place(50+rng.Float64(), 13+rng.Float64()))
		}
		order := Order(n, func(i int) model.Point { return points[i] })
		var givenKm, orderedKm float64
		for i := 1; i < n; i++ {
			givenKm, orderedKm = givenKm+points[i-1].Km(points[i]), orderedKm+points[order[i-1]].Km(points[order[i]])
		}
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(order)))); distinct != n || orderedKm > givenKm/15 {
			t.Errorf("%s: %d points in %.0f km, where the given order takes %.0f", name, distinct, orderedKm, givenKm)
		}
	}
}

func TestPointsAtOneAddressKeepTheirOrder(t *testing.T) {
	if order := Order(2*Few, func(int) model.Point { return model.Point{X: 1} }); !slices.IsSorted(order) {
		t.Errorf("got %v", order)
	}
}
