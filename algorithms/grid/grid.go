// Package grid divides the world into cells and deals them out to shards.
//
// Cells are squares on a plane. On the earth they lie in rows of latitude, each
// row with as many cells as fit around it, so they stay about square up to the
// poles and close up at the antimeridian. Neighbouring cells go to different
// shards in a pattern that repeats for ever, so a market needs no city bounds.
package grid

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	// MaxShards is the most shards that a market can have.
	MaxShards = 256
	// DefaultCellKm lets sixteen shards cover a city 20 km across once.
	DefaultCellKm = 5

	kmPerDegree = model.EarthRadiusKm * math.Pi / 180
)

// Grid is a market's division into shards.
type Grid struct {
	Shards int
	CellKm float64
}

// Validate checks that both figures are in range.
func (g Grid) Validate() error {
	if g.Shards < 1 || g.Shards > MaxShards {
		return fmt.Errorf("shards is %d; it must be from 1 to %d", g.Shards, MaxShards)
	}
	if !(g.CellKm >= 0.01 && g.CellKm <= 10_000) {
		return fmt.Errorf("cell-km is %v; it must be from 0.01 to 10000", g.CellKm)
	}
	return nil
}

// ShardOf gives the shard whose cell holds a place.
func (g Grid) ShardOf(p schemas.Place) int {
	if g.Shards == 1 {
		return 0
	}
	row := g.row(p.Space, p.Y)
	width, columns := g.columns(p.Space, row)
	return g.shard(row, wrap(column(p.Space, p.X, width), columns))
}

// InReach gives the shards that have a cell within radiusKm of a place, and perhaps a few of their neighbours.
func (g Grid) InReach(p schemas.Place, radiusKm float64) Set {
	var set Set
	if g.Shards == 1 {
		set.add(0)
		return set
	}
	dx, dy := span(p, radiusKm+1e-6)
	for row, last := g.row(p.Space, p.Y-dy), g.row(p.Space, p.Y+dy); row <= last && set.Len() < g.Shards; row++ {
		width, columns := g.columns(p.Space, row)
		first, end := column(p.Space, p.X-dx, width), column(p.Space, p.X+dx, width)
		// The pattern repeats within Shards cells on either side of the antimeridian.
		for c := first; c <= min(end, first+2*int64(g.Shards)); c++ {
			set.add(g.shard(row, wrap(c, columns)))
		}
	}
	return set
}

// span gives half the width and height of the box around a circle, in the place's own units.
func span(p schemas.Place, radiusKm float64) (dx, dy float64) {
	if p.Space != schemas.Earth {
		return radiusKm, radiusKm
	}
	dy = radiusKm / kmPerDegree
	if math.Abs(p.Y)+dy >= 90 {
		return 180, dy
	}
	return math.Asin(min(1, math.Sin(dy*math.Pi/180)/math.Cos(p.Y*math.Pi/180))) * 180 / math.Pi, dy
}

func (g Grid) row(space schemas.Space, y float64) int64 {
	if space == schemas.Earth {
		y = max(-90, min(90, y)) * kmPerDegree
	}
	return int64(math.Floor(y / g.CellKm))
}

// columns gives the width of a row's cells in the place's units, and their number, which on a plane is 0.
func (g Grid) columns(space schemas.Space, row int64) (width float64, n int64) {
	if space != schemas.Earth {
		return g.CellKm, 0
	}
	lat := (float64(row) + 0.5) * g.CellKm / model.EarthRadiusKm
	n = max(1, int64(360*kmPerDegree*math.Cos(lat)/g.CellKm))
	return 360 / float64(n), n
}

func column(space schemas.Space, x, width float64) int64 {
	if space == schemas.Earth {
		x += 180
	}
	return int64(math.Floor(x / width))
}

// shard steps each row on by the square root of the count, so that the cells of any square block differ.
func (g Grid) shard(row, column int64) int {
	step := int64(math.Round(math.Sqrt(float64(g.Shards))))
	return int(wrap(column+step*row, int64(g.Shards)))
}

func wrap(i, n int64) int64 {
	if n == 0 {
		return i
	}
	return (i%n + n) % n
}

// Set is a set of shards.
type Set [MaxShards / 64]uint64

func (s *Set) add(shard int) { s[shard/64] |= 1 << (shard % 64) }

// Has reports whether a shard is in the set.
func (s Set) Has(shard int) bool { return s[shard/64]>>(shard%64)&1 != 0 }

// Len counts the shards in the set.
func (s Set) Len() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// Route gives the shards that need an event in full: a task's own, those within
// a worker's radius, and all for an event that has no place.
func (g Grid) Route(e *schemas.Event, defaultRadiusKm float64) Set {
	var set Set
	switch {
	case e.Worker != nil:
		return g.InReach(e.Worker.Place, e.Worker.RadiusKm.Or(defaultRadiusKm))
	case e.Task != nil:
		set.add(g.ShardOf(e.Task.Place))
	default:
		for shard := range g.Shards {
			set.add(shard)
		}
	}
	return set
}
