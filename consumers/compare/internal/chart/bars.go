package chart

import "math"

// Bars is a chart of horizontal bars from zero, one for each series.
type Bars struct {
	Title         string
	Width, Height float64
	NameX, ZeroX  float64
	Bars          []Bar
}

// Bar is one series' first value.
type Bar struct {
	Series
	X, Y, Width float64 // Y is its middle
	Label       string
	LabelX      float64
}

// NewBars lays out the first value of each series.
func NewBars(title string, series []Series, format func(float64) string) Bars {
	const pitch, left, right, gap = 26, 108, width - 84, 8
	low, high := extent(series)
	x := scale(low, high, left, right)
	c := Bars{Title: title, Width: width, Height: float64(pitch * len(series)), NameX: left - gap, ZeroX: x(0)}
	for i, s := range series {
		bar := Bar{Series: s, X: x(0), Y: pitch * (float64(i) + 0.5), Label: "refused", LabelX: x(0) + gap}
		if v := s.Values[0]; !math.IsNaN(v) {
			bar.X, bar.Width = x(min(v, 0)), tenth(math.Abs(x(v)-x(0)))
			bar.Label, bar.LabelX = format(v), x(max(v, 0))+gap
		}
		c.Bars = append(c.Bars, bar)
	}
	return c
}
