package locale

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/internal/words"
)

// Number reads a number with either decimal mark, with or without groups of
// thousands, a currency and a unit. It gives it in the field's own unit, and fits schemas.Parser.
func (r *Reader) Number(field, text string) (float64, error) {
	if isPlain(text) {
		if n, err := strconv.ParseFloat(text, 64); err == nil {
			return n, nil
		}
	}
	tidied, measure := tidy(text), MeasureOf(field)
	if terms := measure.terms(tidied); terms != nil {
		return r.sum(field, text, terms)
	}
	if measure == Duration && twoPartClock.MatchString(tidied) {
		return 0, r.unsettledClock(tidied)
	}
	return r.unitless(field, text, tidied)
}

// unitless reads a part of text that is a number, and perhaps a currency.
func (r *Reader) unitless(field, text, part string) (float64, error) {
	digits, code := bare(field, part)
	point, asPoint := withMark(digits, '.')
	comma, asComma := withMark(digits, ',')
	switch {
	case asPoint && asComma && point != comma:
		return r.settleNumber(field, digits, code, point, comma)
	case asPoint:
		return point, nil
	case asComma:
		return comma, nil
	}
	return 0, fmt.Errorf("%s is not a number", words.Quote(text))
}

// isPlain tells most numbers quickly: digits, and a point that cannot mark thousands.
func isPlain(text string) bool {
	whole, fraction, marked := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return allDigits(whole) && (!marked || len(fraction) != 3 && allDigits(fraction))
}

// settleNumber chooses between the two readings of 1.234 or 1,234. The code is that of its currency, if it names one.
func (r *Reader) settleNumber(field, text, code string, point, comma float64) (float64, error) {
	hasPoint := strings.Contains(text, ".")
	switch {
	case isDegrees(field) && hasPoint:
		return point, nil
	case isDegrees(field) || r.Decimal == "comma":
		return comma, nil
	case r.Decimal == "point":
		return point, nil
	}
	why, thousands := "nothing in the file shows which", code != "" && marksThousands(field, text, code)
	switch e := r.surveyed(); {
	case thousands && (hasPoint && e.point || !hasPoint && e.comma):
		why = "other numbers in the file have that decimal mark, though a price does not have three decimals"
	case thousands && hasPoint:
		return comma, nil
	case thousands:
		return point, nil
	case e.point && e.comma:
		why = "the file has both decimal points and decimal commas"
	case e.comma:
		return comma, nil
	case e.point || hasPoint && r.UsualPoint && code == "":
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

// bare parts an amount of money from its currency.
func bare(field, text string) (digits, code string) {
	if !isMoney(field) {
		return text, ""
	}
	return CutCurrency(text)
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
