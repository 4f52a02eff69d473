package grid

import (
	"math"

	"github.com/muster-dispatch/muster/schemas"
)

// Cell is one cell, between its south-west and north-east corners.
type Cell struct {
	Min, Max schemas.Place
	Shard    int
}

// Cells lists the cells that meet the box between two corners, or none if there are more than limit.
// Longitudes may run on past ±180, as for a box across the antimeridian, and the cells' then do too.
func (g Grid) Cells(southWest, northEast schemas.Place, limit int) []Cell {
	space := southWest.Space
	height, west, pole := g.CellKm, 0.0, math.Inf(1)
	if space == schemas.Earth {
		height, west, pole = g.CellKm/kmPerDegree, -180, 90
	}
	var cells []Cell
	for row, top := g.row(space, southWest.Y), g.row(space, northEast.Y); row <= top; row++ {
		width, columns := g.columns(space, row)
		first, last := column(space, southWest.X, width), column(space, northEast.X, width)
		if last < first || last-first >= int64(limit-len(cells)) {
			return nil
		}
		corner := func(c, r int64) schemas.Place {
			return schemas.Place{Space: space, X: west + float64(float64(c)*width), Y: max(-pole, min(pole, float64(r)*height))}
		}
		for c := first; c <= last; c++ {
			cells = append(cells, Cell{corner(c, row), corner(c+1, row+1), g.shard(row, wrap(c, columns))})
		}
	}
	return cells
}
