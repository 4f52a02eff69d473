package generate

import (
	"math"

	"github.com/muster-dispatch/muster/schemas"
)

// spot is a place in a city, in kilometres east and north of its centre.
type spot struct{ east, north float64 }

func polar(km, angle float64) spot { return spot{km * math.Cos(angle), km * math.Sin(angle)} }

func (s spot) kmTo(t spot) float64 { return math.Hypot(t.east-s.east, t.north-s.north) }

func (s spot) towards(t spot, share float64) spot {
	return spot{s.east + float64(share*(t.east-s.east)), s.north + float64(share*(t.north-s.north))}
}

func (s spot) scatter(d dice, deviationKm float64) spot {
	return spot{s.east + float64(d.NormFloat64()*deviationKm), s.north + float64(d.NormFloat64()*deviationKm)}
}

// from gives the place that lies at s from centre, to about a metre. On the earth
// it follows a great circle, and so holds at the poles and the antimeridian.
func (s spot) from(centre schemas.Place) schemas.Place {
	if centre.Space == schemas.Plane {
		return schemas.XY(round(centre.X+s.east, 3), round(centre.Y+s.north, 3))
	}
	const earthRadiusKm, degree = 6371.0088, math.Pi / 180
	sinLat, cosLat := math.Sincos(centre.Y * degree)
	sinArc, cosArc := math.Sincos(s.kmTo(spot{}) / earthRadiusKm)
	sinBearing, cosBearing := math.Sincos(math.Atan2(s.east, s.north))
	lat := math.Asin(max(-1, min(1, sinLat*cosArc+cosLat*sinArc*cosBearing)))
	lon := centre.X*degree + math.Atan2(sinBearing*sinArc, cosLat*cosArc-sinLat*sinArc*cosBearing)
	return schemas.LatLon(round(lat/degree, 5), round(math.Remainder(lon/degree, 360), 5))
}

// streets is where a city's people are: a dense centre, districts around it, the
// roads between them, and a thin scatter everywhere.
type streets struct {
	radiusKm   float64
	districts  []district // the first is the centre; the rest go round it
	population lottery
}

type district struct {
	middle spot
	sizeKm float64
}

func newStreets(d dice, radiusKm float64) streets {
	const around = 9
	s := streets{radiusKm: radiusKm, districts: []district{{sizeKm: 0.14 * radiusKm}}}
	for i := range around {
		angle := 2 * math.Pi * (float64(i) + d.uniform(Range{0, 0.7})) / around
		s.districts = append(s.districts, district{
			middle: polar(radiusKm*d.uniform(Range{0.4, 0.85}), angle),
			sizeKm: radiusKm * d.uniform(Range{0.04, 0.1}),
		})
	}
	s.population = newLottery(len(s.districts), func(i int) float64 { return s.districts[i].sizeKm * s.districts[i].sizeKm })
	return s
}

func (s streets) draw(d dice) spot {
	switch roll := d.Float64(); {
	case roll < 0.72:
		home := s.districts[s.population.draw(d)]
		return home.middle.scatter(d, home.sizeKm)
	case roll < 0.92:
		from, to := 1+d.IntN(len(s.districts)-1), 0
		if d.chance(0.35) { // the ring road, not a spoke
			to = 1 + from%(len(s.districts)-1)
		}
		return s.districts[from].middle.towards(s.districts[to].middle, d.Float64()).scatter(d, 0.012*s.radiusKm)
	default:
		return polar(s.radiusKm*math.Sqrt(d.Float64()), 2*math.Pi*d.Float64())
	}
}
