package generate

import (
	"fmt"
	"strconv"
	"strings"
)

// Range is an interval from which values are drawn, both ends included.
type Range struct{ Min, Max float64 }

// String gives "5-10", or "5" if the ends are equal.
func (r Range) String() string {
	low, high := strconv.FormatFloat(r.Min, 'f', -1, 64), strconv.FormatFloat(r.Max, 'f', -1, 64)
	if low == high {
		return low
	}
	return low + "-" + high
}

// Set reads what String writes, which makes a Range a flag.Value.
func (r *Range) Set(text string) error {
	low, high, two := strings.Cut(text, "-")
	if !two {
		high = low
	}
	from, errFrom := strconv.ParseFloat(strings.TrimSpace(low), 64)
	to, errTo := strconv.ParseFloat(strings.TrimSpace(high), 64)
	if errFrom != nil || errTo != nil {
		return fmt.Errorf("%q is not a number or a range such as 5-10", text)
	}
	*r = Range{from, to}
	return nil
}
