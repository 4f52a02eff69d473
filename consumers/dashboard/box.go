package dashboard

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// point is x and y, or longitude and latitude.
type point [2]float64

func pointOf(p schemas.Place) point { return point{p.X, p.Y} }

// box is west, south, east and north. One across the antimeridian has longitudes beyond ±180.
type box [4]float64

// The bounds of a box that a client may ask for, in degrees or kilometres.
const (
	farthest  = 1e9
	narrowest = 1e-7
)

var errBox = errors.New("box must be four numbers, west,south,east,north, with west below east and south below north")

func parseBox(text string) (b box, err error) {
	fields := strings.Split(text, ",")
	if len(fields) != len(b) {
		return b, errBox
	}
	for i, field := range fields {
		if b[i], err = strconv.ParseFloat(field, 64); err != nil || !(math.Abs(b[i]) <= farthest) {
			return b, errBox
		}
	}
	if b[2]-b[0] < narrowest || b[3]-b[1] < narrowest {
		return b, errBox
	}
	return b, nil
}

// nearest gives, of a longitude's turns around the earth, the one closest to x.
func (p point) nearest(x float64, space schemas.Space) point {
	if space == schemas.Earth {
		p[0] -= 360 * math.Round((p[0]-x)/360)
	}
	return p
}

// homeOf gives the box that holds the points, less the strays that would shrink a city to a dot.
func homeOf(points []point, space schemas.Space) box {
	if len(points) == 0 {
		return box{-1, -1, 1, 1}
	}
	var sin, cos float64
	for _, p := range points {
		s, c := math.Sincos(p[0] * math.Pi / 180)
		sin, cos = sin+s, cos+c
	}
	middle := math.Atan2(sin, cos) * 180 / math.Pi
	var home box
	values := make([]float64, len(points))
	for axis := range 2 {
		for i, p := range points {
			values[i] = p.nearest(middle, space)[axis]
		}
		slices.Sort(values)
		strays := len(values) / 100
		home[axis], home[axis+2] = values[strays]-marginIn(space), values[len(values)-1-strays]+marginIn(space)
	}
	return home
}

// marginIn is about half a kilometre.
func marginIn(space schemas.Space) float64 {
	if space == schemas.Earth {
		return 0.005
	}
	return 0.5
}

// across gives the longer side.
func (b box) across() float64 { return max(b[2]-b[0], b[3]-b[1]) }

// findBoxes finds where the map opens, and the box that holds every mark. The map
// opens on all of them unless that would more than halve its scale.
func (s *snapshot) findBoxes() {
	s.Home = homeOf(s.sample(), s.space)
	s.Whole = s.Home
	middle, margin := (s.Home[0]+s.Home[2])/2, marginIn(s.space)
	s.each(func(_ string, m *mark) {
		for axis, value := range m.at.nearest(middle, s.space) {
			s.Whole[axis], s.Whole[axis+2] = min(s.Whole[axis], value-margin), max(s.Whole[axis+2], value+margin)
		}
	})
	if s.Whole.across() <= 2*s.Home.across() {
		s.Home = s.Whole
	}
}
