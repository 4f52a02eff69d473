package testkit

import (
	"math"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// Uneven is a network on which nothing holds that straight lines would suggest. The way to each place
// winds and is slow by amounts that depend on the place and on the quarter from which it is approached, as if
// by one-way streets. So the way back differs from the way there, a way through a third place is often
// shorter or quicker than the direct one, and some trips beat the worker's own speed.
type Uneven struct{}

// A trip is up to mostWinding times the straight line, which it covers at between slowest and fastest times the worker's speed.
const mostWinding, slowest, fastest = 3, 0.4, 2

// approach gives how much a way winds, and the speed at which it covers the straight line. Both stay the same all along it.
func (Uneven) approach(w *model.Worker, from, to model.Point) (winding, speedKmh float64) {
	hash := math.Float64bits(to.X) ^ math.Float64bits(to.Y)>>7
	for _, positive := range [2]bool{to.X > from.X, to.Y > from.Y} {
		if hash *= 0x9e3779b97f4a7c15; positive {
			hash = ^hash
		}
	}
	hash *= 0x9e3779b97f4a7c15
	share := func(bits uint64) float64 { return float64(bits&0xff) / 0xff }
	return 1 + (mostWinding-1)*share(hash>>56), w.SpeedKmh * (slowest + (fastest-slowest)*share(hash>>48))
}

// Leg implements model.Network.
func (u Uneven) Leg(w *model.Worker, from, to model.Point) model.Leg {
	winding, speedKmh := u.approach(w, from, to)
	km := from.Km(to)
	return model.Leg{Km: km * winding, Ms: model.Time(km*3_600_000/speedKmh + 0.5)}
}

// Along implements model.Network.
func (u Uneven) Along(w *model.Worker, from, to model.Point, ms model.Time) (model.Point, float64) {
	winding, speedKmh := u.approach(w, from, to)
	at := from.Toward(to, float64(ms)*speedKmh/3_600_000)
	return at, from.Km(at) * winding
}

// TopSpeedKmh implements model.Network.
func (Uneven) TopSpeedKmh(w *model.Worker) float64 { return fastest * w.SpeedKmh }

// Networks are the ways to travel under which a test should hold: straight lines, and Uneven.
var Networks = []model.Network{nil, Uneven{}}
