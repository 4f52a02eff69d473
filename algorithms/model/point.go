package model

import (
	"math"

	"github.com/muster-dispatch/muster/schemas"
)

// EarthRadiusKm is the earth's mean radius.
const EarthRadiusKm = 6371.0088

// centreZ lifts the earth clear of the plane Z = 0, so that a Point needs no
// flag to say which of the two it is on.
const centreZ = 2 * EarthRadiusKm

// Point is a place in three dimensions, in kilometres: on the plane Z = 0, or
// on a sphere above it. Straight lines through the sphere order places as great
// circles do, so the antimeridian and the poles are nothing special.
type Point struct{ X, Y, Z float64 }

// PointOf converts a place.
func PointOf(p schemas.Place) Point {
	if p.Space != schemas.Earth {
		return Point{p.X, p.Y, 0}
	}
	sinLat, cosLat := math.Sincos(p.Y * (math.Pi / 180))
	sinLon, cosLon := math.Sincos(p.X * (math.Pi / 180))
	r := EarthRadiusKm * cosLat
	return Point{r * cosLon, r * sinLon, float64(EarthRadiusKm*sinLat) + centreZ}
}

// Place undoes PointOf, up to rounding.
func (p Point) Place() schemas.Place {
	if p.Z == 0 {
		return schemas.XY(p.X, p.Y)
	}
	lat := math.Atan2(p.Z-centreZ, math.Hypot(p.X, p.Y))
	return schemas.LatLon(lat*(180/math.Pi), math.Atan2(p.Y, p.X)*(180/math.Pi))
}

// Chord2 is the square of the straight line to q. The line is never longer than Km.
func (p Point) Chord2(q Point) float64 {
	dx, dy, dz := p.X-q.X, p.Y-q.Y, p.Z-q.Z
	return float64(dx*dx) + float64(dy*dy) + float64(dz*dz)
}

// Km is the distance to q as the crow flies. For the length of a trip, see Worker.Leg.
func (p Point) Km(q Point) float64 {
	chord := math.Sqrt(p.Chord2(q))
	if p.Z == 0 {
		return chord
	}
	return arcKm(chord)
}

func arcKm(chord float64) float64 {
	x := chord / (2 * EarthRadiusKm)
	if x > 0.005 {
		return 2 * EarthRadiusKm * math.Asin(min(1, x))
	}
	// Within a city, three terms of the arcsine's series are exact to the last digits.
	x2 := x * x
	return chord * (1 + float64(x2*(1.0/6+float64(x2*(3.0/40)))))
}

// Toward gives the point reached after km on the way to q, stopping at q.
func (p Point) Toward(q Point, km float64) Point {
	whole := p.Km(q)
	switch {
	case km >= whole:
		return q
	case km <= 0:
		return p
	case p.Z == 0:
		f := km / whole
		return Point{p.X + float64((q.X-p.X)*f), p.Y + float64((q.Y-p.Y)*f), 0}
	}
	sin := math.Sin(whole / EarthRadiusKm)
	if whole > EarthRadiusKm && sin < 1e-6 {
		return p // between antipodes there is no one way
	}
	u, v := math.Sin((whole-km)/EarthRadiusKm)/sin, math.Sin(km/EarthRadiusKm)/sin
	mix := func(a, b float64) float64 { return float64(u*a) + float64(v*b) }
	return Point{mix(p.X, q.X), mix(p.Y, q.Y), mix(p.Z-centreZ, q.Z-centreZ) + centreZ}
}
