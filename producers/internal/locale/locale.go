// Package locale reads times and numbers as people and spreadsheets write them.
//
// Some spellings have two readings: 3/4/2025, or 1,234. A Reader settles one by
// its Options, or else by what the rest of the file shows, which it surveys at
// most once and only when it must. It never guesses. A Reader serves one file
// and one goroutine.
package locale

import (
	"errors"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/schemas"
)

// Options settles what a file leaves open. Each field may be left at zero.
type Options struct {
	Zone         *time.Location // of times that name none
	DateOrder    string         // "dmy", "mdy" or "ymd"
	DST          string         // "earlier" or "later", in an hour that daylight saving repeats or skips
	Decimal      string         // "point" or "comma"
	NumericTimes string         // "unix", or "serial" for a spreadsheet's count of days
}

// Reader reads the times and numbers of one file.
type Reader struct {
	Options

	// Survey shows the Evidence every time and number in the file.
	Survey func(*Evidence)
	// UsualPoint says that 1.234 has a decimal point unless the file shows otherwise.
	UsualPoint bool
	// NoFlags words messages for a sender who has no command line.
	NoFlags bool

	// Unsettled is set by a doubt that concerns the whole file, so that skipping
	// the row is no answer to it.
	Unsettled *schemas.FieldError

	evidence *Evidence
}

func (r *Reader) surveyed() *Evidence {
	if r.evidence == nil {
		r.evidence = new(Evidence)
		r.Survey(r.evidence)
	}
	return r.evidence
}

// doubt is a value with more than one reading.
type doubt struct {
	cause   string
	flag    string // how to settle it on the command line
	rewrite string // how to settle it in the text
}

func (r *Reader) rowDoubt(d doubt) *schemas.FieldError {
	if r.NoFlags {
		return &schemas.FieldError{Cause: d.cause + "; " + d.rewrite}
	}
	return &schemas.FieldError{Cause: d.cause + "; settle it with " + d.flag}
}

func (r *Reader) fileDoubt(field string, d doubt) error {
	err := r.rowDoubt(d)
	if r.Unsettled == nil && !r.NoFlags {
		r.Unsettled = &schemas.FieldError{Field: field, Cause: err.Cause}
	}
	return err
}

// Evidence is what a file's clear values show of its habits.
type Evidence struct {
	dayFirst, monthFirst bool
	point, comma         bool
	unixTimes            bool // a numeric time that can be nothing else
	serialDeadlines      bool // a deadline that may be a spreadsheet's date with a time of day
	zoned, local         int  // times with and without a zone
}

// Cells notes any text, in case it is a date.
func (e *Evidence) Cells(cells ...string) {
	for _, text := range cells {
		if len(text) < len("1/1/25") || !allDigits(text[:1]) || allDigits(text[:3]) {
			continue
		}
		m := leadingDate.FindStringSubmatch(text)
		if m == nil {
			continue
		}
		first, second := atoi(m[1]), atoi(m[2])
		// 25/03/14 may as well have its year first.
		e.dayFirst = e.dayFirst || first > 12 && first <= 31 && second <= 12 && len(m[3]) == 4
		e.monthFirst = e.monthFirst || second > 12 && second <= 31 && first <= 12
	}
}

var errOnlyNoted = errors.New("noted, not read")

// Time notes a time. It fits schemas.Parser, and always fails.
func (e *Evidence) Time(field, text string) (schemas.Time, error) {
	text = tidy(text)
	if _, err := schemas.ParseTime(text); err == nil || isNumeric(text) {
		e.zoned++
		e.unixTimes = e.unixTimes || isNumeric(text) && !maySerial(text) && !isCompactDate(text)
		e.serialDeadlines = e.serialDeadlines || isNumeric(text) && !allDigits(text) && fields.IsDeadline(field)
	} else if w, ok := split(text); ok && w.zone == "" {
		e.local++
	} else if ok {
		e.zoned++
	}
	e.Cells(text)
	return 0, errOnlyNoted
}

// Number notes a number. It fits schemas.Parser, and always fails.
func (e *Evidence) Number(field, text string) (float64, error) {
	// Coordinates often keep their points in a file whose amounts have commas.
	if isDegrees(field) {
		return 0, errOnlyNoted
	}
	text = tidy(text)
	if terms := MeasureOf(field).terms(text); terms != nil {
		text = terms[0].digits
	}
	text, _ = bare(field, text)
	_, asPoint := withMark(text, '.')
	_, asComma := withMark(text, ',')
	if asPoint != asComma {
		e.point, e.comma = e.point || asPoint, e.comma || asComma
	}
	return 0, errOnlyNoted
}

// tidy trims, and turns full-width digits, odd spaces and the minus sign into ASCII.
func tidy(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = strings.ReplaceAll(norm.NFKC.String(text), "−", "-")
	}
	return strings.TrimSpace(text)
}

// atoi reads a few digits. Empty text is 0.
func atoi(digits string) (n int) {
	for _, d := range digits {
		n = n*10 + int(d-'0')
	}
	return n
}

func allDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return text != ""
}
