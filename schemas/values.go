package schemas

import (
	"math"
	"slices"
	"strings"
)

// coordinates is a place as every encoding has it: lat, lon, x and y.
type coordinates [4]Opt[float64]

// place takes one whole pair, or none. Its errors call the coordinates by names.
func (c *coordinates) place(names []string) (Place, error) {
	lat, lon, x, y := &c[0], &c[1], &c[2], &c[3]
	earth, plane := lat.Set || lon.Set, x.Set || y.Set
	switch {
	case earth && plane:
		return Place{}, fieldErrorf(names[2], "plane and earth are mixed: give %s and %s, or %s and %s", names[0], names[1], names[2], names[3])
	case lat.Set && lon.Set:
		return LatLon(lat.Value, lon.Value), nil
	case x.Set && y.Set:
		return XY(x.Value, y.Value), nil
	case earth || plane:
		given := slices.IndexFunc(c[:], func(o Opt[float64]) bool { return o.Set })
		return Place{}, fieldErrorf(names[given^1], "missing, though %s is given", names[given])
	}
	return Place{}, nil
}

// setText stores text in a field of any string type.
func setText[T ~string](field *T, text string) { *field = T(text) }

// addItem appends a zero item to a list, and gives it to be filled.
func addItem[T any](list *[]T) *T {
	var zero T
	*list = append(*list, zero)
	return &(*list)[len(*list)-1]
}

// unsigned0 turns -0 into 0, which it equals and so must encode as.
func unsigned0(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}

// moneyIn converts a field's amount, refusing what Money cannot hold.
func moneyIn(field string, amount float64) (Money, error) {
	if math.Abs(amount) <= MaxAmount {
		return MoneyOf(amount), nil
	}
	return 0, badAmount(field, amount)
}

// largeMoney is MoneyOf for a utility, which is a sum and so can pass
// MaxAmount. Scaling the fraction alone stays exact up to 8×10⁹.
func largeMoney(amount float64) Money {
	whole, fraction := math.Modf(amount)
	return Money(whole)*1e6 + MoneyOf(fraction)
}

func byKey[V any](a, b Pair[V]) int { return strings.Compare(a.Key, b.Key) }

// sorted gives pairs in the order of their keys, copying only if it must.
func sorted[V any](pairs []Pair[V]) []Pair[V] {
	if len(pairs) > 1 && !slices.IsSortedFunc(pairs, byKey) {
		pairs = slices.Clone(pairs)
		slices.SortStableFunc(pairs, byKey)
	}
	return pairs
}

// detach copies the id of a large event. An event's text shares one
// allocation, and an id is often kept long after the rest.
func detach(id string, eventBytes int) string {
	if eventBytes > 512 {
		return strings.Clone(id)
	}
	return id
}
