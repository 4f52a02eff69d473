package schemas

import (
	"math"
	"time"
)

// Time is an instant, in milliseconds since the Unix epoch.
type Time int64

// TimeOf converts t, dropping anything finer than a millisecond.
func TimeOf(t time.Time) Time { return Time(t.UnixMilli()) }

// UTC converts t to the standard library's type.
func (t Time) UTC() time.Time { return time.UnixMilli(int64(t)).UTC() }

// String gives RFC 3339 in UTC with milliseconds.
func (t Time) String() string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

// Money is an amount in millionths of the market's currency. Satisfaction and
// utility use the same unit.
type Money int64

// MoneyOf rounds an amount to six decimals.
func MoneyOf(amount float64) Money { return Money(math.Round(amount * 1e6)) }

// Float gives the amount in whole units of the currency.
func (m Money) Float() float64 { return float64(m) / 1e6 }

// Space says how places are measured. A market uses one space.
type Space uint8

// The spaces. The zero Space means that no place was given.
const (
	Earth Space = iota + 1 // WGS 84 degrees, great-circle distances
	Plane                  // kilometres, straight-line distances
)

// Place is a location. On the earth, X is the longitude and Y the latitude.
// The zero Place is absent.
type Place struct {
	Space Space
	X, Y  float64
}

// LatLon is a place on the earth, in degrees.
func LatLon(lat, lon float64) Place { return Place{Earth, lon, lat} }

// XY is a place on a plane, in kilometres.
func XY(x, y float64) Place { return Place{Plane, x, y} }

// Opt is a value that may be absent, as the zero Opt is.
type Opt[T any] struct {
	Value T
	Set   bool
}

// Some is a value that is present.
func Some[T any](value T) Opt[T] { return Opt[T]{value, true} }

// Or gives the value, or fallback if it is absent.
func (o Opt[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}

// Pair is one entry of a map. Maps are slices of pairs sorted by key, so that
// equal maps always encode to equal bytes.
type Pair[V any] struct {
	Key   string
	Value V
}
