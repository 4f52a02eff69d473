package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

func haversineKm(a, b schemas.Place) float64 {
	const radian = math.Pi / 180
	h := math.Pow(math.Sin((b.Y-a.Y)*radian/2), 2) + math.Cos(a.Y*radian)*math.Cos(b.Y*radian)*math.Pow(math.Sin((b.X-a.X)*radian/2), 2)
	return 2 * EarthRadiusKm * math.Asin(math.Sqrt(h))
}

func TestDistancesAndWaysAreGreatCircles(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		a, spread := schemas.LatLon(rng.Float64()*120-60, 179+rng.Float64()), math.Pow(10, rng.Float64()*4-3)
		b := schemas.LatLon(a.Y+spread*rng.Float64(), a.X+spread*rng.Float64()-360)
		p, q := PointOf(a), PointOf(b)
		km := haversineKm(a, b)
		mid := p.Toward(q, km/3).Place()
		for _, c := range [][2]float64{{p.Km(q), km}, {haversineKm(a, mid), km / 3}, {haversineKm(mid, b), 2 * km / 3}} {
			if math.Abs(c[0]-c[1]) > 1e-8 {
				t.Fatalf("from %v to %v: got %v km, want %v", a, b, c[0], c[1])
			}
		}
	}
}
