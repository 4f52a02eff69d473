package schemas

import (
	"fmt"
	"strconv"
	"strings"
)

// Area is the rectangle that a market serves, edges included. On the earth, an
// area whose Min lies east of its Max crosses the antimeridian. The zero Area
// allows every place.
type Area struct{ Min, Max Place }

// ParseArea reads "south,west,north,east" in degrees, or "plane:x,y,x,y" with
// the lower corner first. Empty text is the zero Area.
func ParseArea(text string) (Area, error) {
	if text == "" {
		return Area{}, nil
	}
	malformed := fmt.Errorf("%q is not an area: give south,west,north,east in degrees, or plane:minx,miny,maxx,maxy in km", text)
	corners, plane := strings.CutPrefix(text, "plane:")
	var n []float64
	for part := range strings.SplitSeq(corners, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil {
			return Area{}, malformed
		}
		n = append(n, v)
	}
	if len(n) != 4 {
		return Area{}, malformed
	}
	a := Area{LatLon(n[0], n[1]), LatLon(n[2], n[3])}
	if plane {
		a = Area{XY(n[0], n[1]), XY(n[2], n[3])}
	}
	var c checker
	c.place(eventTaskPlace, a.Min)
	c.place(eventTaskPlace, a.Max)
	if c.err != nil {
		return Area{}, fmt.Errorf("area %q: %w", text, c.err)
	}
	if a.Min.Y > a.Max.Y || plane && a.Min.X > a.Max.X {
		return Area{}, malformed
	}
	return a, nil
}

// String gives what ParseArea reads.
func (a Area) String() string {
	switch a.Min.Space {
	case Earth:
		return fmt.Sprintf("%v,%v,%v,%v", a.Min.Y, a.Min.X, a.Max.Y, a.Max.X)
	case Plane:
		return fmt.Sprintf("plane:%v,%v,%v,%v", a.Min.X, a.Min.Y, a.Max.X, a.Max.Y)
	}
	return ""
}

// Check gives a *FieldError if the event's place is outside the area. A
// worker's destination may be anywhere.
func (a Area) Check(e *Event) error {
	p := e.Place()
	if a.Min.Space == 0 || p.Space == 0 || a.holds(p) {
		return nil
	}
	f := p.Space.firstOf(eventTaskPlace.names)
	if p.Space != a.Min.Space {
		return fieldErrorf(f, "plane and earth are mixed: this place is %s, and the service area %s", p.Space.where(), a.Min.Space.where())
	}
	first, second, names := p.X, p.Y, "x and y"
	if p.Space == Earth {
		first, second, names = p.Y, p.X, "latitude and longitude"
	}
	hint := ""
	if a.holds(Place{p.Space, p.Y, p.X}) {
		hint = "; are " + names + " swapped?"
	}
	return fieldErrorf(f, "(%v, %v) is outside the service area %s%s", first, second, a, hint)
}

func (a Area) holds(p Place) bool {
	if p.Space != a.Min.Space || p.Y < a.Min.Y || p.Y > a.Max.Y {
		return false
	}
	if a.Min.X > a.Max.X {
		return p.X >= a.Min.X || p.X <= a.Max.X
	}
	return p.X >= a.Min.X && p.X <= a.Max.X
}

// firstOf gives the lat or the x among the four columns of a place.
func (s Space) firstOf(columns []string) string {
	if s == Plane {
		return columns[2]
	}
	return columns[0]
}

func (s Space) where() string {
	if s == Plane {
		return "on a plane (x, y)"
	}
	return "on the earth (lat, lon)"
}
