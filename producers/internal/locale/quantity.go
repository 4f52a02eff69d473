package locale

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/muster-dispatch/muster/internal/words"
)

// term is a number, as it was written, and the size of its unit. "1 h 30 min" has two.
type term struct {
	digits string
	size   float64
}

// The patterns see text in small letters.
var (
	isoDuration = regexp.MustCompile(`^p(?:([\d.,]+)d)?(?:t(?:([\d.,]+)h)?(?:([\d.,]+)m)?(?:([\d.,]+)s)?)?$`)
	// Databases put the days of a long duration before its clock.
	clockDuration = regexp.MustCompile(`^(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(\pL*)\.?$`)
	leadingTerm   = regexp.MustCompile(`^([-+]?[.,]?\d(?:[\d.,'’ ]*\d)?(?:e[-+]?\d+)?) ?([\pL/]*)\.?(?:,? and |, | )?`)
	perDistance   = regexp.MustCompile(`^(.+?) ?(?:/|per ) ?(\pL+)$`)
)

// terms takes a number with units apart. It gives nil for anything else, and for the nil Measure.
func (m *Measure) terms(text string) []term {
	const longest = 100
	if m == nil || len(text) > longest || !strings.ContainsFunc(text, func(r rune) bool { return r > '9' }) { // no letter or colon
		return nil
	}
	text = strings.ToLower(text)
	// A column's unit is written after each of its numbers, so this is worth a path without patterns.
	if digits, name, _ := strings.Cut(text, " "); isPlain(digits) && m != PriceForDistance {
		if u := m.unitNamed(name); u != nil {
			return []term{{digits, u.size}}
		}
	}
	switch {
	case m == PriceForDistance:
		if parts := perDistance.FindStringSubmatch(text); parts != nil && m.unitNamed(parts[2]) != nil {
			return []term{{parts[1], m.unitNamed(parts[2]).size}}
		}
		return nil
	case m == Duration && strings.HasPrefix(text, "p"):
		return daysToSeconds(isoDuration.FindStringSubmatch(text))
	case m == Duration && strings.Contains(text, ":"):
		return clockTerms(text)
	}
	return m.listedTerms(text)
}

// daysToSeconds makes terms of a match whose groups are days, hours, minutes and seconds.
func daysToSeconds(match []string) (terms []term) {
	for i, size := range []float64{86400, 3600, 60, 1} {
		if match != nil && match[i+1] != "" {
			terms = append(terms, term{match[i+1], size})
		}
	}
	return terms
}

// clockTerms reads 1:30:00. Of 1:30 it needs the unit of the first part, as in "1:30 h".
func clockTerms(text string) []term {
	m := clockDuration.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	switch u := Duration.unitNamed(m[5]); {
	case m[5] != "" && u == nil:
		return nil
	case m[4] != "":
		m[4] += "e0" // 00.500 has a decimal point, whatever the file's habit
		return daysToSeconds(m)
	case u != nil && m[1] == "" && (u.size == 3600 || u.size == 60):
		return []term{{m[2], u.size}, {m[3], u.size / 60}}
	}
	return nil
}

// listedTerms reads "2 hours", "1h30m" and "1h30". Each unit must be smaller than the one before.
func (m *Measure) listedTerms(text string) (terms []term) {
	for before := math.Inf(1); text != ""; {
		parts := leadingTerm.FindStringSubmatch(text)
		if parts == nil {
			return nil
		}
		next := term{digits: parts[1]}
		switch u := m.unitNamed(parts[2]); {
		case terms != nil && !allDigits(parts[1][:1]):
			return nil
		case u != nil && u.size < before:
			next.size = u.size
		case parts[2] == "" && m == Duration && (before == 3600 || before == 60) && len(parts[1]) == len("30"):
			next.size = before / 60
		default:
			return nil
		}
		terms, before, text = append(terms, next), next.size, text[len(parts[0]):]
	}
	return terms
}

// sum gives the terms in the field's own unit, to the six decimals that money keeps.
func (r *Reader) sum(field, text string, terms []term) (total float64, err error) {
	for _, t := range terms {
		n, err := r.unitless(field, text, t.digits)
		if err != nil {
			return 0, err
		}
		if math.Signbit(total) { // -1h30m is negative as a whole
			n = -n
		}
		total += n * t.size
	}
	return math.Round(total*1e6) / 1e6, nil
}

// HasUnit reports whether a cell says more than a number: a unit of the measure, or all three parts of 1:30:00.
func (m *Measure) HasUnit(cell string) bool { return m.terms(tidy(cell)) != nil }

var twoPartClock = regexp.MustCompile(`^\d{1,6}:[0-5]\d(?: s)?$`)

func (r *Reader) unsettledClock(text string) error {
	return r.rowDoubt(doubt{
		cause:   fmt.Sprintf("%s is ambiguous: it may be hours and minutes, or minutes and seconds", words.Quote(strings.TrimSuffix(text, " s"))),
		flag:    "muster import's --duration-unit h or --duration-unit min",
		rewrite: "write it in seconds",
	})
}
