package locale

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

// Clock is a time of day without its day.
type Clock struct {
	SinceMidnight time.Duration
	zone          string // as in written
	date, text    string // as they were written, for messages
}

var clockAlone = regexp.MustCompile(`^(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]\.?m\b\.?)?|(?:\.(\d\d))? ?([ap]\.?m\b\.?)|h)`)

// ClockOf reads a time of day such as 17:05, 5:05pm or 17h05. Timetables write
// the small hours of the next day as 25:30, so the hours run up to 47.
func ClockOf(text string) (Clock, bool) {
	const longest = 40
	if len(text) > longest || len(text) >= 3 && allDigits(text[:3]) { // most dates start so
		return Clock{}, false
	}
	// The commonest spelling is worth a path without patterns.
	if t, err := time.Parse("15:04", text); err == nil {
		return Clock{SinceMidnight: time.Duration(t.Hour()*60+t.Minute()) * time.Minute, text: text}, true
	}
	lower := strings.ToLower(tidy(text))
	m := clockAlone.FindStringSubmatch(lower)
	if m == nil {
		return Clock{}, false
	}
	after := afterClock.FindStringSubmatch(lower[len(m[0]):])
	if after == nil || after[3] != "" || after[2] != "" && Duration.unitNamed(after[2]) != nil && after[2] != "h" { // 1h30m is no time of day
		return Clock{}, false
	}
	if after[2] == "h" || after[2] == "uhr" {
		after[2] = ""
	}
	since, ok := clockOf(m[1], m[2]+m[6], m[3], m[4], m[5]+m[7])
	return Clock{SinceMidnight: since, zone: after[1] + after[2], text: text}, ok && since < 48*time.Hour
}

// ClockBesideDate is ClockOf for text that is known to be a time of day, where 0830 is no number.
func ClockBesideDate(date, text string) (Clock, bool) {
	if len(text) == len("0830") && allDigits(text) {
		text = text[:2] + ":" + text[2:]
	}
	c, ok := ClockOf(text)
	c.date = date
	return c, ok
}

// Date reads the day that a date names, as its midnight in UTC. It ignores any
// clock, since databases give a bare date one.
func (r *Reader) Date(field, text string) (time.Time, error) {
	text = tidy(text)
	if days, err := strconv.ParseFloat(text, 64); err == nil && maySerial(text) { // as Unix time it would be no date
		wall, _ := SerialDate(days)
		return wall.Truncate(24 * time.Hour), nil
	}
	w, err := r.settled(field, text)
	w.clock = 0
	wall, _ := w.wall()
	return wall, err
}

// DayOf gives the day, in the Reader's zone, on which an instant falls. It is in the form that Date gives.
func (r *Reader) DayOf(t schemas.Time) time.Time {
	year, month, day := t.UTC().In(cmp.Or(r.Zone, time.UTC)).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// At gives the instant at which clocks show c on a day.
func (r *Reader) At(field string, day time.Time, c Clock) (schemas.Time, error) {
	if c.zone == "" && r.Zone == nil {
		return 0, r.fileDoubt(field, zoneDoubt(strings.TrimSpace(c.date+" "+c.text)))
	}
	return r.inZone(field, day.Format(time.DateOnly)+" "+c.text, day.Add(c.SinceMidnight), c.zone)
}

// Roughly is At for comparing times. It passes over any doubt, and so may be out by an hour.
func (r *Reader) Roughly(day time.Time, c Clock) schemas.Time {
	lenient := Reader{Options: Options{Zone: cmp.Or(r.Zone, time.UTC), DST: "later"}}
	if c.zone >= "a" && c.zone != "z" && c.zone != "utc" {
		c.zone = "" // an abbreviation must be the zone's own, which At will check
	}
	t, _ := lenient.At("", day, c)
	return t
}

func zoneDoubt(text string) doubt {
	return doubt{words.Quote(text) + " is a local time with no time zone", "--tz, as in --tz America/New_York or --tz UTC", rewriteTime}
}

// endOfDay gives the last millisecond of a day, which is what a deadline means by a date alone.
func (r *Reader) endOfDay(field, text string, day time.Time) (schemas.Time, error) {
	last := day.Add(24*time.Hour - time.Millisecond)
	if r.Zone == nil {
		return r.inZone(field, text, last, "")
	}
	return r.local(text, last, "later") // some countries repeat the hour before midnight
}

// Form is how much of a time some text gives.
type Form int

// The forms.
const (
	NoTime Form = iota
	ClockOnly
	DateOnly
	Midnight // a date with the clock 00:00, which may stand for the date alone
	DateAndClock
)

// FormOf tells a time's form without settling any doubt about it. A number
// counts as a time only if it would fall between the years 2000 and 2099.
func FormOf(text string) Form {
	const year2000, year2100 = 946_684_800_000, 4_102_444_800_000
	text = tidy(text)
	if _, ok := ClockOf(text); ok {
		return ClockOnly
	}
	if isNumeric(text) && !isCompactDate(text) {
		if t, err := schemas.ParseTime(text); err == nil && t >= year2000 && t < year2100 || maySerial(text) {
			return DateAndClock
		}
		return NoTime
	}
	switch w, ok := split(text); {
	case !ok:
		return NoTime
	case w.dateAlone:
		return DateOnly
	case w.clock == 0:
		return Midnight
	}
	return DateAndClock
}
