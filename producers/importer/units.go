package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/locale"
)

// source is one of a field's columns.
type source struct {
	field  string
	column int
}

// notation is what a column's bare numbers leave unsaid. Either part may be empty.
type notation struct {
	currency string
	unit     string
}

// unitFlags gives the unit that a flag stands for in each measure.
func (o *Options) unitFlags() []map[*locale.Measure]string {
	distances := map[*locale.Measure]string{locale.Distance: o.DistanceUnit}
	if o.DistanceUnit == "mi" {
		distances[locale.Speed], distances[locale.PriceForDistance] = "mph", "/mi"
	}
	return []map[*locale.Measure]string{{locale.Duration: o.DurationUnit}, distances}
}

// notations finds each column's unit and currency in its name. A flag gives its unit to the
// columns whose names have none. If there is no such column, it can only be meant to overrule the names.
func (o *Options) notations(m mapping, header []string, warn func(string)) map[source]notation {
	notations := map[source]notation{}
	var sources []source
	for _, field := range slices.Sorted(maps.Keys(m)) {
		for _, column := range m[field] {
			var n notation
			if measure := locale.MeasureOf(field); measure != nil {
				n.unit, _ = measure.UnitIn(header[column])
			}
			if fields.KindOf(field) == fields.Money {
				n.currency = locale.WholeCurrencyIn(header[column])
			}
			notations[source{field, column}], sources = n, append(sources, source{field, column})
		}
	}
	for _, flag := range o.unitFlags() {
		covered := slices.DeleteFunc(slices.Clone(sources), func(s source) bool { return flag[locale.MeasureOf(s.field)] == "" })
		overrules := !slices.ContainsFunc(covered, func(s source) bool { return notations[s].unit == "" })
		for _, s := range covered {
			n, given := notations[s], flag[locale.MeasureOf(s.field)]
			if overrules && n.unit != given {
				warn(fmt.Sprintf("%s is read in %s, as the flag says, though its name says %s", words.Quote(header[s.column]), given, n.unit))
			}
			if overrules || n.unit == "" {
				notations[s] = notation{n.currency, given}
			}
		}
	}
	return notations
}

// complete writes the notation after a number that lacks it.
func (n notation) complete(field, cell string) string {
	if n == (notation{}) || !strings.ContainsFunc(cell, unicode.IsDigit) || locale.MeasureOf(field).HasUnit(cell) {
		return cell
	}
	if _, named := locale.CutCurrency(cell); n.currency != "" && named == "" {
		cell += " " + n.currency
	}
	return strings.TrimSpace(cell + " " + n.unit)
}
