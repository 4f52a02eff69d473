package locale

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

const rewriteTime = "write it as 2026-01-05T17:00:00Z or with an offset"

// Time reads a time in any usual spelling. A date alone is the start of its day, or
// for a deadline the end. It fits schemas.Parser.
func (r *Reader) Time(field, text string) (schemas.Time, error) {
	text = tidy(text)
	if isNumeric(text) {
		return r.numericTime(field, text)
	}
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return schemas.TimeOf(t), nil
	}
	return r.writtenTime(field, text)
}

func (r *Reader) writtenTime(field, text string) (schemas.Time, error) {
	w, err := r.settled(field, text)
	if err != nil {
		return 0, err
	}
	wall, _ := w.wall()
	if w.dateAlone && fields.IsDeadline(field) {
		return r.endOfDay(field, text, wall)
	}
	return r.inZone(field, text, wall, w.zone)
}

// settled takes a time apart, puts its date in order, and checks that the date exists.
func (r *Reader) settled(field, text string) (written, error) {
	w, ok := split(text)
	if !ok {
		if _, isClock := ClockOf(text); isClock && !r.NoFlags {
			return w, fmt.Errorf("%s is a time of day with no date; muster import takes the day from --date, or from a column as in --map %s=DATE+CLOCK", words.Quote(text), field)
		}
		return w, fmt.Errorf("%s is not a time that muster can read; %s", words.Quote(text), rewriteTime)
	}
	order := ""
	if w.mark != "" {
		var err error
		if order, err = r.dateOrder(field, text, &w); err != nil {
			return w, err
		}
		w.setOrder(order)
	}
	if _, exists := w.wall(); !exists && order != "" {
		return w, fmt.Errorf("%s is not a date in the order %s", words.Quote(text), order)
	} else if !exists {
		return w, fmt.Errorf("%s is not a date in the calendar", words.Quote(text))
	}
	return w, nil
}

func (r *Reader) dateOrder(field, text string, w *written) (string, error) {
	first, second, fullYear := atoi(w.unordered[0]), atoi(w.unordered[1]), len(w.unordered[2]) == 4
	switch {
	case r.DateOrder != "" && (r.DateOrder != "ymd" || !fullYear):
		return r.DateOrder, nil
	case second > 12 || first == second && fullYear:
		return "mdy", nil
	case first > 12 && fullYear:
		return "dmy", nil
	}
	why := "nothing in the file shows whether the day or the month comes first"
	switch e := r.surveyed(); {
	case e.dayFirst && e.monthFirst:
		why = "the file has some dates with the day first and some with the month first"
	case e.monthFirst:
		return "mdy", nil
	case e.dayFirst || w.mark == ".": // no country writes month.day.year
		return "dmy", nil
	}
	flag := "--date-order dmy or --date-order mdy"
	if !fullYear {
		flag = "--date-order dmy, mdy or ymd"
	}
	if r.Zone == nil && w.zone == "" {
		flag += ", and give its time zone with --tz"
	}
	return "", r.fileDoubt(field, doubt{fmt.Sprintf("the date %s is ambiguous: %s", words.Quote(text), why), flag, rewriteTime})
}

var numeric = regexp.MustCompile(`^[-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?$`)

func isNumeric(text string) bool {
	return allDigits(text) || !strings.Contains(text, ":") && numeric.MatchString(text)
}

// A spreadsheet saves a long number as it shows it, to six digits.
var rounded = regexp.MustCompile(`^\d[.,]\d{1,5}E\+\d\d$`)

// numericTime reads Unix time, unless all of the file's numeric times look like
// something else: 20260105, or a spreadsheet's 46027.708.
func (r *Reader) numericTime(field, text string) (schemas.Time, error) {
	number := strings.Replace(text, ",", ".", 1)
	switch {
	case r.NumericTimes == "unix":
	case r.NumericTimes == "serial":
		days, _ := strconv.ParseFloat(number, 64) // isNumeric has seen it
		wall, ok := SerialDate(days)
		// Among deadlines that have times of day, a whole number is midnight.
		if ok && allDigits(text) && fields.IsDeadline(field) && !r.surveyed().serialDeadlines {
			return r.endOfDay(field, text, wall)
		} else if ok {
			return r.inZone(field, text, wall, "")
		}
		return 0, fmt.Errorf("%s is not a spreadsheet's date", words.Quote(text))
	case !allDigits(text) && rounded.MatchString(text):
		return 0, fmt.Errorf("%s has lost its last digits, as when a spreadsheet rounds it; export the column as text", words.Quote(text))
	case isCompactDate(text) && (len(text) > len("20060102") || !r.surveyed().unixTimes):
		return r.writtenTime(field, text)
	case maySerial(text) && !r.surveyed().unixTimes:
		return 0, r.fileDoubt(field, doubt{
			fmt.Sprintf("%s is ambiguous: it may be Unix seconds in 1970, or a spreadsheet's serial date", words.Quote(text)),
			"--numeric-times unix or --numeric-times serial", rewriteTime,
		})
	}
	return schemas.ParseTime(number)
}

func isCompactDate(text string) bool {
	const layout = "20060102150405"
	if n := len(text); n != 8 && n != 12 && n != 14 || !strings.HasPrefix(text, "20") {
		return false
	}
	_, err := time.Parse(layout[:len(text)], text)
	return err == nil
}

// maySerial tells the serial dates of the years 2000 to 2099.
func maySerial(text string) bool {
	if len(text) > 5 && allDigits(text) {
		return false
	}
	days, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return err == nil && days >= 36526 && days < 73051
}

// SerialDate converts a spreadsheet's count of days to a clock's reading, given
// as if it were in UTC.
func SerialDate(days float64) (wall time.Time, ok bool) {
	const unixEpoch, year10000 = 25569, 2958466
	if !(days >= 0 && days < year10000) {
		return wall, false
	}
	return time.UnixMilli(int64(math.Round((days - unixEpoch) * 86_400_000))).UTC(), true
}

var offset = regexp.MustCompile(`^([-+])(\d\d?)(?::?([0-5]\d))?$`)

// FixedZone reads an offset such as +01:00, -0500 or +9.
func FixedZone(text string) (*time.Location, bool) {
	m := offset.FindStringSubmatch(text)
	if m == nil || atoi(m[2]) > 18 {
		return nil, false
	}
	seconds := atoi(m[2])*3600 + atoi(m[3])*60
	if m[1] == "-" {
		seconds = -seconds
	}
	return time.FixedZone(text, seconds), true
}

// inZone finds the instant at which clocks in the zone read wall.
func (r *Reader) inZone(field, text string, wall time.Time, zone string) (schemas.Time, error) {
	switch {
	case zone == "z" || zone == "utc" || zone == "gmt" || zone == "ut":
		return schemas.TimeOf(wall), nil
	case zone != "" && zone[0] < 'a':
		fixed, ok := FixedZone(zone)
		if !ok {
			return 0, fmt.Errorf("%s has an impossible offset", words.Quote(text))
		}
		return schemas.TimeOf(readings(wall, fixed)[0]), nil
	case zone != "":
		return r.abbreviated(field, text, wall, zone)
	case r.Zone != nil:
		return r.local(text, wall, r.DST)
	}
	d := zoneDoubt(text)
	if e := r.surveyed(); e.zoned > e.local {
		return 0, r.rowDoubt(d)
	}
	return 0, r.fileDoubt(field, d)
}

// abbreviated trusts an abbreviation only as a name of the given zone: CST is
// in Chicago, Havana and Beijing.
func (r *Reader) abbreviated(field, text string, wall time.Time, zone string) (schemas.Time, error) {
	for _, t := range readings(wall, cmp.Or(r.Zone, time.UTC)) {
		if name, _ := t.Zone(); strings.EqualFold(name, zone) && shows(t, wall) {
			return schemas.TimeOf(t), nil
		}
	}
	d := doubt{
		fmt.Sprintf("%s names its time zone by an abbreviation, which is ambiguous", words.Quote(text)),
		"a --tz that uses " + strings.ToUpper(zone) + " on that date", rewriteTime,
	}
	if r.Zone != nil {
		return 0, r.rowDoubt(d)
	}
	return 0, r.fileDoubt(field, d)
}

func (r *Reader) local(text string, wall time.Time, dst string) (schemas.Time, error) {
	both := readings(wall, r.Zone)
	earlier, later := shows(both[0], wall), shows(both[1], wall)
	switch {
	case both[0].Equal(both[1]) || earlier && !later:
		return schemas.TimeOf(both[0]), nil
	case later && !earlier || dst == "later":
		return schemas.TimeOf(both[1]), nil
	case dst == "earlier":
		return schemas.TimeOf(both[0]), nil
	}
	what := "does not exist in %s: daylight saving skips that hour"
	if earlier {
		what = "is ambiguous in %s: daylight saving repeats that hour"
	}
	return 0, r.rowDoubt(doubt{words.Quote(text) + " " + fmt.Sprintf(what, r.Zone), "--dst earlier or --dst later", rewriteTime})
}

// readings gives wall by the zone's offsets of the day before and the day
// after, the earlier instant first. They differ only around a change of clocks.
func readings(wall time.Time, zone *time.Location) (both [2]time.Time) {
	for i, shift := range [...]time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, seconds := wall.Add(shift).In(zone).Zone()
		both[i] = wall.Add(-time.Duration(seconds) * time.Second).In(zone)
	}
	if both[1].Before(both[0]) {
		both[0], both[1] = both[1], both[0]
	}
	return both
}

// shows reports whether the clocks of t's zone read wall at t.
func shows(t, wall time.Time) bool {
	_, seconds := t.Zone()
	return t.Add(time.Duration(seconds) * time.Second).Equal(wall)
}
