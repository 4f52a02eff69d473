package importer

import (
	"fmt"
	"hash/maphash"
	"maps"
	"reflect"
	"slices"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// What follows finds signs that an export is valid and yet misread. Each draws a warning.

// Bare numbers beyond these are more often in another unit than in ours.
const (
	shortestPlausibleS = 300
	longestPlausibleKm = 1000
)

// warnOfColumns looks at the first values of each column that is in use.
func (s sample) warnOfColumns(m mapping, notations map[source]notation, warn func(string)) {
	for _, field := range slices.Sorted(maps.Keys(m)) {
		if len(m[field]) != 1 {
			continue
		}
		column := m[field][0]
		if doubt := doubtOf(field, s.column(column), notations[source{field, column}]); doubt != "" {
			warn(words.Quote(s.header[column]) + " " + doubt)
		}
	}
}

func doubtOf(field string, v values, n notation) string {
	numbers, median := slices.DeleteFunc(v.bareNumbers(), func(n float64) bool { return n == 0 }), 0.0
	if len(numbers) > 0 && n.unit == "" {
		median = numbers[len(numbers)/2]
	}
	switch measure, kind := locale.MeasureOf(field), fields.KindOf(field); {
	case measure == locale.Duration && median > 0 && median < shortestPlausibleS:
		return fmt.Sprintf("is read as seconds, and a typical value is only %v; say which unit it has with --duration-unit s, min or h", median)
	case measure == locale.Distance && median >= longestPlausibleKm:
		return fmt.Sprintf("is read as kilometres, and a typical value is %v; say which unit it has with --distance-unit km, m or mi", median)
	case fields.IsDeadline(field) && v.are(hasForm(locale.Midnight)):
		return "is read as it is written, as the midnight that begins each day; a date alone would mean the end of that day"
	case kind == fields.Money:
		if currencies := v.currencies(); len(currencies) > 1 {
			return fmt.Sprintf("seems to mix currencies (%s and %s), and muster converts none", words.Quote(currencies[0]), words.Quote(currencies[1]))
		}
	}
	return ""
}

// currencies gives one value for each currency that the values name.
func (v values) currencies() (examples []string) {
	var codes []string
	for _, cell := range v {
		if _, code := locale.CutCurrency(cell); code != "" && !slices.Contains(codes, code) {
			codes, examples = append(codes, code), append(examples, cell)
		}
	}
	return examples
}

// degreesAsKm gives the mapping that was probably meant, if the columns of x and y seem to hold degrees.
func (s sample) degreesAsKm(m mapping, notations map[source]notation) (lat, lon int, found bool) {
	if len(m["x"]) != 1 || len(m["y"]) != 1 || notations[source{"x", m["x"][0]}].unit != "" {
		return 0, 0, false
	}
	lon, lat = m["x"][0], m["y"][0]
	if !s.column(lat).mostly(fitsDegrees(90)) {
		lon, lat = lat, lon
	}
	return lat, lon, looksLikeDegrees(s.column(lon), s.column(lat))
}

// backwards counts the events that end before they begin. The market takes them, and can do nothing with them.
type backwards struct {
	times []fields.Field

	count, line int
	first       string
}

func (b *backwards) see(row *reading.Row) {
	terms := reflect.ValueOf(row.Event.Task)
	if row.Event.Worker != nil {
		terms = reflect.ValueOf(row.Event.Worker)
	}
	for _, f := range b.times {
		if !f.Deadline {
			continue
		}
		if end := terms.Elem().FieldByName(f.Go).Interface().(schemas.Opt[schemas.Time]); end.Set && end.Value < row.Event.Time {
			if b.count++; b.count == 1 {
				b.line, b.first = row.Line, fmt.Sprintf("%s (%s) is before time (%s)", f.Name, end.Value, row.Event.Time)
			}
			return
		}
	}
}

// fault gives nil if every event is in order.
func (b *backwards) fault() error {
	switch b.count {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("this row ends before it begins: %s", b.first)
	}
	return fmt.Errorf("%d rows end before they begin; in this one, the first, %s", b.count, b.first)
}

// repeats finds the first task whose id an earlier row has: a sign that the
// column is no key. A worker's id repeats with each report of its position.
type repeats struct {
	seed  maphash.Seed
	lines map[uint64]int

	line  int
	fault error
}

func (r *repeats) see(row *reading.Row) {
	const mostRemembered = 1 << 18
	if r.fault != nil || row.Event.Type != schemas.TaskEvent {
		return
	}
	hash := maphash.String(r.seed, row.Event.ID)
	if first, seen := r.lines[hash]; seen {
		r.line, r.fault = row.Line, fmt.Errorf("the id %s is also on line %d, and rows that share an id are versions of one task; --map id= numbers the rows instead",
			words.Quote(row.Event.ID), first)
	} else if len(r.lines) < mostRemembered {
		r.lines[hash] = row.Line
	}
}
