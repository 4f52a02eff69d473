package importer

import (
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/producers/internal/locale"
)

// sample is the first rows of an export. It informs suggestions and warnings, and never changes an event.
type sample struct {
	header []string
	rows   [][]string
}

// values is one column's cells, without the empty ones.
type values []string

func (s sample) column(i int) (v values) {
	for _, row := range s.rows {
		if i < len(row) && !isAbsent(ownTime, row[i]) {
			v = append(v, row[i])
		}
	}
	return v
}

// mostly reports whether at least four values in five pass a test, as holds when there are none.
func (v values) mostly(test func(cell string) bool) bool {
	passed := 0
	for _, cell := range v {
		if test(cell) {
			passed++
		}
	}
	return 5*passed >= 4*len(v)
}

// are is mostly, for a column that has values.
func (v values) are(test func(cell string) bool) bool { return len(v) > 0 && v.mostly(test) }

func hasForm(forms ...locale.Form) func(string) bool {
	return func(cell string) bool { return slices.Contains(forms, locale.FormOf(cell)) }
}

// roughNumber reads a number without the rest of the file, so 1.234 may be wrong by a thousand times.
func roughNumber(field, cell string) (float64, bool) {
	r := locale.Reader{Options: locale.Options{Decimal: "point"}}
	n, err := r.Number(field, cell)
	return n, err == nil
}

// bareNumbers gives the values that are numbers with no unit, from the least up.
func (v values) bareNumbers() (numbers []float64) {
	for _, cell := range v {
		if n, ok := roughNumber("lat", cell); ok { // a latitude takes no unit, and no thousands
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// looksLikeDegrees reports whether two columns of kilometres are more likely longitudes and
// latitudes: fractions within the globe's range that lie close together, and far from zero.
func looksLikeDegrees(x, y values) bool {
	const widestMarket = 5 // degrees
	xs, ys := x.bareNumbers(), y.bareNumbers()
	if len(xs) == 0 || len(ys) == 0 || !slices.Concat(x, y).mostly(func(cell string) bool { return strings.ContainsAny(cell, ".,") }) {
		return false
	}
	spread := max(xs[len(xs)-1]-xs[0], ys[len(ys)-1]-ys[0])
	near, far := min(math.Abs(xs[0]), math.Abs(ys[0])), max(math.Abs(xs[0]), math.Abs(ys[0]))
	return near <= 90 && far <= 180 && spread < widestMarket && far > max(widestMarket, 10*spread)
}
