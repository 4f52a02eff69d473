package locale

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/muster-dispatch/muster/internal/words"
)

// Number reads a number with either decimal mark, with or without groups of
// thousands and a currency sign. It fits schemas.Parser.
func (r *Reader) Number(field, text string) (float64, error) {
	if isPlain(text) {
		if n, err := strconv.ParseFloat(text, 64); err == nil {
			return n, nil
		}
	}
	digits := bare(text)
	point, asPoint := withMark(digits, '.')
	comma, asComma := withMark(digits, ',')
	switch {
	case asPoint && asComma && point != comma:
		return r.settleNumber(field, digits, point, comma)
	case asPoint:
		return point, nil
	case asComma:
		return comma, nil
	}
	if seconds, ok := duration(digits); ok && strings.HasSuffix(field, "_s") {
		return seconds, nil
	}
	return 0, fmt.Errorf("%s is not a number", words.Quote(text))
}

// isPlain tells most numbers quickly: digits, and a point that cannot mark thousands.
func isPlain(text string) bool {
	whole, fraction, marked := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return allDigits(whole) && (!marked || len(fraction) != 3 && allDigits(fraction))
}

// settleNumber chooses between the two readings of 1.234 or 1,234.
func (r *Reader) settleNumber(field, text string, point, comma float64) (float64, error) {
	hasPoint := strings.Contains(text, ".")
	switch {
	case isDegrees(field) && hasPoint:
		return point, nil
	case isDegrees(field) || r.Decimal == "comma":
		return comma, nil
	case r.Decimal == "point":
		return point, nil
	}
	why := "nothing in the file shows which"
	switch e := r.surveyed(); {
	case e.point && e.comma:
		why = "the file has both decimal points and decimal commas"
	case e.comma:
		return comma, nil
	case e.point || hasPoint && r.UsualPoint:
		return point, nil
	}
	return 0, r.fileDoubt(field, doubt{
		cause:   fmt.Sprintf("%s is ambiguous: it may be %v or %v, and %s", words.Quote(text), point, comma, why),
		flag:    "--decimal point or --decimal comma",
		rewrite: "write a decimal point and no thousands separator",
	})
}

// isDegrees tells the fields that never reach a thousand.
func isDegrees(field string) bool {
	return strings.HasSuffix(field, "lat") || strings.HasSuffix(field, "lon")
}

func bare(text string) string {
	return strings.TrimFunc(tidy(text), func(r rune) bool { return r == ' ' || r == '$' || r > unicode.MaxASCII && unicode.Is(unicode.Sc, r) })
}

// Whole numbers in groups of three, or of two and then three as in India.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:,\d\d)+,\d{3}|(?: \d{3})+|(?:['’]\d{3})+)$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+|(?: \d{3})+|(?:['’]\d{3})+)$`),
}

var groupMarks = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "")

// withMark reads text on the view that mark is its decimal mark.
func withMark(text string, mark byte) (float64, bool) {
	const separators = ",. '’"
	whole, fraction, marked := strings.Cut(text, string(mark))
	if strings.ContainsAny(fraction, separators) || strings.ContainsAny(text, "xX_") {
		return 0, false
	}
	if strings.ContainsAny(whole, separators) {
		if !grouped[mark].MatchString(whole) {
			return 0, false
		}
		text = groupMarks.Replace(whole) + "." + fraction
	} else if marked && mark != '.' {
		text = whole + "." + fraction
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil || errors.Is(err, strconv.ErrRange)
}

var clockDuration = regexp.MustCompile(`^(\d{1,6}):([0-5]\d):([0-5]\d)$`)

// duration reads 1:30:00, 90 min or 1h30m. It leaves 1:30, which may be hours or minutes.
func duration(text string) (seconds float64, ok bool) {
	if m := clockDuration.FindStringSubmatch(text); m != nil {
		return float64(atoi(m[1])*3600 + atoi(m[2])*60 + atoi(m[3])), true
	}
	number, unit, spaced := strings.Cut(text, " ")
	if spaced && unit != "s" && unit != "min" && unit != "h" || strings.ContainsAny(number, ".,") {
		return 0, false
	}
	d, err := time.ParseDuration(strings.Replace(number+unit, "min", "m", 1))
	return d.Seconds(), err == nil
}
