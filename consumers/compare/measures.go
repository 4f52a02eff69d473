package compare

import (
	"fmt"

	"github.com/muster-dispatch/muster/consumers/compare/internal/chart"
	"github.com/muster-dispatch/muster/internal/terminal"
)

// measure is one column of the tables, and one chart.
type measure struct {
	heading string
	better  direction
	of      func(*Figures) float64
	format  func(float64) string
	unit    func(top float64) chart.Unit // for an axis that reaches top
}

type direction int

const (
	neither direction = iota // less of it may only mean that less was done
	higher
)

var measures = []measure{
	{"utility", higher, func(f *Figures) float64 { return f.Utility }, decimals(2), plainUnit},
	{"assigned", higher, (*Figures).AssignedShare, percent, fixedUnit(0.01, "%")},
	{"km", neither, func(f *Figures) float64 { return f.Km }, decimals(1), plainUnit},
	{"median wait", neither, func(f *Figures) float64 { return f.MedianWaitS }, span, spanUnit},
	{"p95 wait", neither, func(f *Figures) float64 { return f.P95WaitS }, span, spanUnit},
	{"time", neither, func(f *Figures) float64 { return f.WallS }, span, spanUnit},
	{"solving", neither, func(f *Figures) float64 { return f.SolvingS }, span, spanUnit},
	{"CPU", neither, func(f *Figures) float64 { return f.CPUS }, span, spanUnit},
	{"memory", neither, func(f *Figures) float64 { return f.MemoryBytes }, megabytes, fixedUnit(1e6, " MB")},
}

func decimals(n int) func(float64) string {
	return func(x float64) string { return terminal.Amount(x, n) }
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func megabytes(bytes float64) string { return terminal.Amount(bytes/1e6, 1) + " MB" }

func span(seconds float64) string {
	unit := spanUnit(seconds)
	if unit.Size < 1 || seconds == 0 {
		return terminal.Amount(seconds/unit.Size, 0) + unit.Suffix
	}
	return terminal.Amount(seconds/unit.Size, 1) + unit.Suffix
}

func spanUnit(seconds float64) chart.Unit {
	switch {
	case seconds > 0 && seconds < 1:
		return chart.Unit{Size: 0.001, Suffix: " ms"}
	case seconds < 120:
		return chart.Unit{Size: 1, Suffix: " s"}
	case seconds < 3*3600:
		return chart.Unit{Size: 60, Suffix: " min"}
	}
	return chart.Unit{Size: 3600, Suffix: " h"}
}

func plainUnit(top float64) chart.Unit {
	switch {
	case top >= 1e6:
		return chart.Unit{Size: 1e6, Suffix: "M"}
	case top >= 1e4:
		return chart.Unit{Size: 1e3, Suffix: "k"}
	}
	return chart.Unit{Size: 1}
}

func fixedUnit(size float64, suffix string) func(float64) chart.Unit {
	return func(float64) chart.Unit { return chart.Unit{Size: size, Suffix: suffix} }
}
