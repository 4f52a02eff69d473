package importer

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// guesser suggests columns for the fields that have none. A column must have both
// a likely name and values that the field could take. A guess is shown, and never used.
type guesser struct {
	sample
	as      schemas.EventType
	guessed mapping
}

// suggest gives FIELD=COLUMN for each guess, and for each of known.
func (s sample) suggest(as schemas.EventType, m, known mapping) (suggested []string) {
	g := guesser{s, as, maps.Clone(m)}
	maps.Copy(g.guessed, known)
	// Durations choose first, since a "service time" is one unless it holds dates.
	for _, durations := range []bool{true, false} {
		for _, c := range clues {
			if (locale.MeasureOf(c.field) == locale.Duration) == durations {
				g.guessByName(c)
			}
		}
	}
	g.guessByValues(ownTime, func(cell string) bool {
		_, isNumber := roughNumber("lat", cell) // as likely a telephone number as Unix time
		return !isNumber && locale.FormOf(cell) >= locale.DateOnly
	})
	g.guessByValues("place", isPlace)

	for _, c := range clues {
		if columns := g.guessed[c.field]; len(columns) > 0 && !m.has(c.field) {
			suggested = append(suggested, c.field+"="+strings.Join(namesOf(columns, s.header), "+"))
		}
	}
	return slices.Compact(suggested) // a field may have two clues
}

func (g guesser) wants(field string) bool {
	return g.guessed.isOpen(field) && slices.Contains(targets(g.as), field)
}

// isTaken is false for a date column that stands before a time of day, since several fields may share it.
func (g guesser) isTaken(column int) bool {
	for _, columns := range g.guessed {
		if len(columns) > 0 && columns[len(columns)-1] == column {
			return true
		}
	}
	return false
}

func (g guesser) guessByName(c clue) {
	if !g.wants(c.field) || c.only != "" && c.only != g.as {
		return
	}
	var candidates []int
	for column, name := range g.header {
		if c.rank(name) >= 0 && !g.isTaken(column) && g.fits(c.field, column) {
			candidates = append(candidates, column)
		}
	}
	slices.SortStableFunc(candidates, func(a, b int) int { return c.rank(g.header[a]) - c.rank(g.header[b]) })
	if len(candidates) == 0 {
		return
	}
	best := candidates[0]
	g.guessed[c.field] = []int{best}
	if fields.KindOf(c.field) != fields.Time {
		return
	}
	// Either half of a date and a time of day brings the other.
	for _, clock := range candidates {
		if date := g.dateFor(clock); date >= 0 && (clock == best || date == best) {
			g.guessed[c.field] = []int{date, clock}
			return
		}
	}
}

func (g guesser) guessByValues(field string, test func(cell string) bool) {
	for column := range g.header {
		if g.wants(field) && !g.isTaken(column) && g.column(column).are(test) {
			g.guessed[field] = []int{column}
		}
	}
}

// fits reports whether a column's values could be the field's.
func (g guesser) fits(field string, column int) bool {
	v := g.column(column)
	switch kind := fields.KindOf(field); {
	case field == "id" && g.as == schemas.TaskEvent:
		return len(slices.Compact(slices.Sorted(slices.Values(v)))) == len(v)
	case field == ownTime && opensName.MatchString(reading.Squash(g.header[column])) && v.are(hasForm(locale.ClockOnly)):
		return g.dateFor(column) >= 0 // or else it is when a site opens
	case kind == fields.Time:
		return v.mostly(func(cell string) bool { return locale.FormOf(cell) != locale.NoTime })
	case kind == fields.Place:
		return v.mostly(isPlace)
	case kind == fields.Coordinate && strings.HasSuffix(field, "lat"):
		return v.mostly(fitsDegrees(90))
	case kind == fields.Coordinate:
		return v.mostly(fitsDegrees(180))
	case kind.IsNumeric():
		return v.mostly(func(cell string) bool {
			_, ok := roughNumber(field, cell)
			return ok || locale.MeasureOf(field).HasUnit(cell+" h") // 1:30
		})
	}
	return true
}

func isPlace(cell string) bool {
	lat, lon, err := splitPlace(cell)
	return err == nil && fitsDegrees(90)(lat) && fitsDegrees(180)(lon)
}

func fitsDegrees(most float64) func(string) bool {
	return func(cell string) bool {
		n, ok := roughNumber("lat", cell)
		return ok && math.Abs(n) <= most
	}
}

var (
	opensName = regexp.MustCompile(`^open(?:time)?$`)
	dayName   = regexp.MustCompile(`^(?:shift|work|visit|delivery|appointment|scheduled?|` + what + `)?(?:date|day)$`)
)

// dateFor gives the column that has the dates for a column of times of day, or -1.
func (s sample) dateFor(clock int) int {
	if !s.column(clock).mostly(hasForm(locale.ClockOnly)) {
		return -1
	}
	if date := dateBeside(s.header, clock); date >= 0 {
		return date
	}
	for column, name := range s.header {
		if dayName.MatchString(reading.Squash(name)) && len(s.column(clock)) > 0 && s.column(column).are(hasForm(locale.DateOnly, locale.Midnight)) {
			return column
		}
	}
	return -1
}

// dateBeside gives the column "X date" for the column "X time", or -1.
func dateBeside(header []string, column int) int {
	stem, ok := strings.CutSuffix(reading.Squash(header[column]), "time")
	return slices.IndexFunc(header, func(other string) bool { return ok && reading.Squash(other) == stem+"date" })
}

// hasClocksOnly reports whether some column has times of day, and no column their date.
func (s sample) hasClocksOnly() bool {
	for column := range s.header {
		if s.column(column).are(hasForm(locale.ClockOnly)) && s.dateFor(column) < 0 {
			return true
		}
	}
	return false
}

func namesOf(columns []int, header []string) (names []string) {
	for _, i := range columns {
		names = append(names, header[i])
	}
	return names
}
