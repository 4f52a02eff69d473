package grid

import (
	"math/rand/v2"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

func TestAWorkerGoesToTheShardOfEveryTaskInReach(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	centres := []schemas.Place{
		schemas.XY(0, 0), schemas.XY(-1e4, 7), schemas.LatLon(52.5, 13.4), schemas.LatLon(-16.8, 180),
		schemas.LatLon(0, -179.99), schemas.LatLon(89.95, 20), schemas.LatLon(-90, 0),
	}
	anywhere := func(space schemas.Space) model.Point {
		return model.PointOf(schemas.Place{Space: space, X: rng.Float64()*360 - 180, Y: rng.Float64()*180 - 90})
	}
	for range 30_000 {
		g := Grid{Shards: []int{2, 7, 16, 64, 256}[rng.IntN(5)], CellKm: 0.5 + 10*rng.Float64()}
		centre := centres[rng.IntN(len(centres))]
		worker := model.PointOf(centre).Toward(anywhere(centre.Space), 20*rng.Float64())
		radiusKm := 25 * rng.Float64()
		task := worker.Toward(anywhere(centre.Space), radiusKm*min(1, 1.5*rng.Float64())).Place()
		if !g.InReach(worker.Place(), radiusKm).Has(g.ShardOf(task)) {
			t.Fatalf("%+v: a worker at %v with radius %v misses the shard of %v", g, worker.Place(), radiusKm, task)
		}
	}
}

func TestASquareOfCellsUsesEveryShardOnce(t *testing.T) {
	g, seen := Grid{Shards: 16, CellKm: 5}, Set{}
	for i := range 16 {
		seen.add(g.ShardOf(schemas.XY(float64(i%4*5-7), float64(i/4*5+11))))
	}
	if n := g.InReach(schemas.XY(2.5, 2.5), 2).Len(); seen.Len() != 16 || n != 1 {
		t.Errorf("the square has %d shards, and a worker inside one cell goes to %d", seen.Len(), n)
	}
}
