// Package chart lays out bar and line charts. It gives coordinates and plain
// text; a template draws them as SVG, and so does the escaping.
package chart

import "math"

// width is that of every chart, in SVG units.
const width = 420

// colours is how many the page's style sheet has.
const colours = 10

// markers are paths about the origin. They tell series apart without colour,
// and their number shares no factor with colours.
var markers = []string{
	"M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
	"M-3.6-3.6h7.2v7.2h-7.2z",
	"M0-5L4.6 3.5H-4.6z",
	"M0-5L5 0L0 5L-5 0z",
	"M0 5L4.6-3.5H-4.6z",
	"M-1.6-4.6h3.2v3h3v3.2h-3v3h-3.2v-3h-3v-3.2h3z",
	"M-3.5-4.6L5 0L-3.5 4.6z",
}

// Series is one algorithm's values. NaN is a value that is missing.
type Series struct {
	Name   string
	Colour int
	Marker string
	Values []float64
}

// NewSeries gives each name a look of its own, and room for n values.
func NewSeries(names []string, n int) []Series {
	series := make([]Series, len(names))
	for i, name := range names {
		series[i] = Series{name, i % colours, markers[i%len(markers)], make([]float64, n)}
	}
	return series
}

// extent is the least interval that holds 0 and every value.
func extent(series []Series) (low, high float64) {
	for _, s := range series {
		for _, v := range s.Values {
			if !math.IsNaN(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	return low, high
}

// scale maps low..high to from..to, to a tenth.
func scale(low, high, from, to float64) func(float64) float64 {
	if high == low {
		high = low + 1
	}
	return func(v float64) float64 { return tenth(from + (v-low)/(high-low)*(to-from)) }
}

func tenth(x float64) float64 { return math.Round(x*10) / 10 }
