package model_test

import (
	"math/rand/v2"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

func TestReachesAgreesWithTheDistanceAtEveryScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 20_000 {
		degrees := []float64{0.01, 1, 8, 80}[i%4]
		place := func() model.Point { return model.PointOf(schemas.LatLon(degrees*rng.Float64(), degrees*rng.Float64())) }
		w, task := model.Worker{Origin: place()}, model.Task{At: place()}
		km := w.Origin.Km(task.At)
		w.RadiusKm = km * (1 + 0.003*rng.NormFloat64()*float64(i%3))
		if got := w.Reaches(&task); got != (km <= w.RadiusKm+model.SlackKm) {
			t.Fatalf("a task %v km away is within a radius of %v: %t", km, w.RadiusKm, got)
		}
	}
}
