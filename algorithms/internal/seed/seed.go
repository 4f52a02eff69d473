// Package seed gives the papers' algorithms their random numbers.
package seed

import (
	"math/rand/v2"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// For starts a round's random numbers. They depend only on the market's seed,
// the round's time and the shard, so solving the round again draws the same ones.
func For(r *model.Round) *rand.Rand {
	const odd = 0x9e3779b97f4a7c15 // keeps neighbouring seeds and shards from sharing a stream
	return rand.New(rand.NewPCG(r.Settings.Seed*odd+uint64(r.Shard), uint64(r.Now)))
}
