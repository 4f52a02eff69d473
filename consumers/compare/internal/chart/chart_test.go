package chart

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestValueAxis(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		unit      Unit
		want      []string
	}{
		{0, 0, Unit{1, ""}, []string{"0", "0.2", "0.4", "0.6", "0.8", "1.0"}},
		{0, 0.93, Unit{0.01, "%"}, []string{"0", "20%", "40%", "60%", "80%", "100%"}},
		{-30, 130, Unit{1, ""}, []string{"-50", "0", "50", "100", "150"}},
		{0, 700, Unit{60, " min"}, []string{"0", "5 min", "10 min", "15 min"}},
	} {
		ticks, y := valueAxis(c.low, c.high, c.unit)
		var got []string
		for _, tick := range ticks {
			got = append(got, tick.Label)
		}
		if !slices.Equal(got, c.want) || y(c.low) > plotBottom || y(c.high) < plotTop {
			t.Errorf("%v to %v: ticks %q, ends at %v and %v", c.low, c.high, got, y(c.low), y(c.high))
		}
	}
}

func TestLinesAreToScaleAndBreakAtGaps(t *testing.T) {
	series := []Series{{Values: []float64{0, 5, math.NaN(), 10}}}
	format := func(v float64) string { return fmt.Sprint(v) }
	c := NewLines("", "", []string{"0", "1", "2", "10"}, series, format, func(float64) Unit { return Unit{Size: 1} })
	if got, want := c.Lines[0].Path, "M78 206L109 108M388 10"; got != want {
		t.Errorf("path is %s, want %s", got, want)
	}
}

func TestBarsGrowBothWaysFromZero(t *testing.T) {
	c := NewBars("", []Series{{Values: []float64{30}}, {Values: []float64{-10}}}, func(float64) string { return "" })
	up, down := c.Bars[0], c.Bars[1]
	if up.X != c.ZeroX || down.X+down.Width != c.ZeroX || up.Width != 3*down.Width {
		t.Errorf("zero is at %v; bars are %+v", c.ZeroX, c.Bars)
	}
}
