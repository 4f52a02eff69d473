package grid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

func TestEachPlaceOfABoxLiesInOneCellOfItsShard(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, box := range [][2]schemas.Place{
		{schemas.XY(-31, -12), schemas.XY(18, 40)},
		{schemas.LatLon(40.2, -4), schemas.LatLon(40.6, -3.4)},
		{schemas.LatLon(-17, 179.7), schemas.LatLon(-16.6, 180.3)},
		{schemas.LatLon(-0.2, -180.3), schemas.LatLon(0.2, -179.7)},
		{schemas.LatLon(89.7, -180), schemas.LatLon(90, 180)},
	} {
		g := Grid{Shards: 7, CellKm: 4}
		cells := g.Cells(box[0], box[1], 1000)
		for range 500 {
			x, y := box[0].X+rng.Float64()*(box[1].X-box[0].X), box[0].Y+rng.Float64()*(box[1].Y-box[0].Y)
			var shards []int
			for _, c := range cells {
				if c.Min.X <= x && x < c.Max.X && c.Min.Y <= y && y < c.Max.Y {
					shards = append(shards, c.Shard)
				}
			}
			p := schemas.Place{Space: box[0].Space, X: math.Remainder(x, 360), Y: y}
			if len(shards) != 1 || shards[0] != g.ShardOf(p) {
				t.Fatalf("%v is in shard %d, and in cells of shards %v", p, g.ShardOf(p), shards)
			}
		}
	}
}

func TestCellsKeepsToItsLimit(t *testing.T) {
	g, from, to := Grid{Shards: 4, CellKm: 1}, schemas.XY(0.5, 0.5), schemas.XY(2.5, 2.5)
	if within, over := len(g.Cells(from, to, 9)), len(g.Cells(from, to, 8)); within != 9 || over != 0 {
		t.Errorf("nine cells gave %d with a limit of 9, and %d with a limit of 8", within, over)
	}
}
