package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Lines is a chart of each series against a parameter. Its axis includes zero.
type Lines struct {
	Title, Parameter string
	Width, Height    float64
	Left, Right      float64
	Bottom           float64
	XTicks, YTicks   []Tick
	Lines            []Line
}

// Tick is a labelled position along an axis.
type Tick struct {
	At    float64
	Label string
}

// Line is one series. Its path has a gap where a value is missing.
type Line struct {
	Series
	Path   string
	Points []Point
}

// Point is one value.
type Point struct {
	X, Y  float64
	Label string
}

// Unit is what an axis counts in: a Size of 60 and " min" for values in seconds.
type Unit struct {
	Size   float64
	Suffix string
}

const (
	linesHeight         = 250
	plotLeft, plotRight = 58, width - 12
	plotTop, plotBottom = 10, linesHeight - 44
)

// NewLines lays out series that have one value for each label.
func NewLines(title, parameter string, labels []string, series []Series, format func(float64) string, unit func(top float64) Unit) Lines {
	c := Lines{Title: title, Parameter: parameter, Width: width, Height: linesHeight, Left: plotLeft, Right: plotRight, Bottom: plotBottom}
	low, high := extent(series)
	var y func(float64) float64
	c.YTicks, y = valueAxis(low, high, unit(max(high, -low)))
	xs := positions(labels)
	c.XTicks = thinned(xs, labels)
	for _, s := range series {
		line, pen := Line{Series: s}, "M"
		for i, v := range s.Values {
			if math.IsNaN(v) {
				pen = "M"
				continue
			}
			line.Points = append(line.Points, Point{xs[i], y(v), fmt.Sprintf("%s, %s %s: %s", s.Name, parameter, labels[i], format(v))})
			line.Path, pen = line.Path+fmt.Sprintf("%s%v %v", pen, xs[i], y(v)), "L"
		}
		c.Lines = append(c.Lines, line)
	}
	return c
}

// valueAxis covers low..high in at most six steps of 1, 2 or 5 times a power of ten.
func valueAxis(low, high float64, unit Unit) ([]Tick, func(float64) float64) {
	low, high = low/unit.Size, high/unit.Size
	if high == low {
		high = 1
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/5)))
	for _, times := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*times) <= 5 {
			step *= times
			break
		}
	}
	first, last := math.Floor(low/step), math.Ceil(high/step)
	y := scale(first*step*unit.Size, last*step*unit.Size, plotBottom, plotTop)
	places := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	var ticks []Tick
	for i := first; i <= last; i++ {
		label := "0"
		if i != 0 {
			label = strconv.FormatFloat(i*step, 'f', places, 64) + unit.Suffix
		}
		ticks = append(ticks, Tick{y(i * step * unit.Size), label})
	}
	return ticks, y
}

// positions spaces rising numbers to scale, and any other labels evenly.
func positions(labels []string) []float64 {
	at := make([]float64, len(labels))
	numeric := true
	for i, label := range labels {
		var err error
		at[i], err = strconv.ParseFloat(label, 64)
		numeric = numeric && err == nil
	}
	if !numeric || !slices.IsSorted(at) {
		for i := range at {
			at[i] = float64(i)
		}
	}
	const inset = 20
	x := scale(at[0], at[len(at)-1], plotLeft+inset, plotRight-inset)
	for i := range at {
		at[i] = x(at[i])
	}
	return at
}

// thinned drops the labels that would run into the one before.
func thinned(xs []float64, labels []string) []Tick {
	const letterWidth = 7
	var ticks []Tick
	free := 0.0
	for i, label := range labels {
		if half := float64(letterWidth*len(label))/2 + 2; xs[i]-half >= free {
			ticks, free = append(ticks, Tick{xs[i], label}), xs[i]+half
		}
	}
	return ticks
}
