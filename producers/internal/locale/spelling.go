package locale

import (
	"regexp"
	"strings"
	"time"
)

// written is a time taken apart, before any doubt is settled.
type written struct {
	year, month, day int
	// unordered holds the three numbers of a date that does not start with a
	// full year, and mark what separates them.
	unordered [3]string
	mark      string

	dateAlone bool
	clock     time.Duration // since midnight
	zone      string        // an offset, an abbreviation or nothing; in small letters
}

// The patterns see text in small letters.
var (
	weekday = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? `)
	clock   = regexp.MustCompile(`(?:,? at |,? +|t|_)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]\.?m\b\.?)?| ?([ap]\.?m\b\.?))`)
	compact = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(?:[.,](\d{1,9}))?(z|[-+]\d\d:?(?:\d\d)?)?)?$`)
	// What may follow the clock: a zone, its name again, and the year as date(1) puts it.
	afterClock = regexp.MustCompile(`^ ?(?:(?:utc|gmt)?([-+]\d\d?(?::?\d\d)?)(?: [a-z]{3,5}| \([a-z ]+\)|\[[\w/+-]+\])?|([a-z]{1,5}))?( \d{4})?$`)

	yearFirst   = regexp.MustCompile(`^(\d{4})(?:[-/]|\. ?|年)(\d\d?)(?:[-/]|\. ?|月)(\d\d?)[.日]?$`)
	yearLast    = regexp.MustCompile(`^(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d\d|\d{4})$`)
	dayAndName  = regexp.MustCompile(`^(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[a-z]{3,9})\.?,?[- /]?(?P<year>\d\d|\d{4})$`)
	nameAndDay  = regexp.MustCompile(`^(?P<month>[a-z]{3,9})\.?[- /]+(?P<day>\d\d?)(?:st|nd|rd|th)?,?[- /](?P<year>\d\d|\d{4})$`)
	yearAndName = regexp.MustCompile(`^(?P<year>\d{4})[- /](?P<month>[a-z]{3,9})[- /](?P<day>\d\d?)$`)

	// With a short year it takes only slashes, since 1.13.20 may be a version.
	leadingDate = regexp.MustCompile(`^(\d\d?)[-/.] ?(\d\d?)(?:[-/.] ?(\d{4})|/\d\d)(?:$|[ ,T])`)
)

func split(text string) (w written, ok bool) {
	// The commonest local spellings are worth a path without patterns.
	if t, err := time.Parse(time.DateTime, strings.Replace(text, "T", " ", 1)); err == nil {
		return written{year: t.Year(), month: int(t.Month()), day: t.Day(), clock: t.Sub(t.Truncate(24 * time.Hour))}, true
	}
	if t, err := time.Parse(time.DateOnly, text); err == nil {
		return written{year: t.Year(), month: int(t.Month()), day: t.Day(), dateAlone: true}, true
	}
	const longest = 100
	if len(text) > longest {
		return w, false
	}
	text = weekday.ReplaceAllString(strings.ToLower(text), "")
	if m := compact.FindStringSubmatch(text); m != nil {
		w = written{year: atoi(m[1]), month: atoi(m[2]), day: atoi(m[3]), zone: m[8], dateAlone: m[4] == ""}
		w.clock, ok = clockOf(m[4], m[5], m[6], m[7], "")
		return w, ok && w.clock <= 24*time.Hour
	}
	at := clock.FindStringIndex(text)
	if w.dateAlone = at == nil; at != nil {
		m, after := clock.FindStringSubmatch(text[at[0]:]), afterClock.FindStringSubmatch(text[at[1]:])
		if w.clock, ok = clockOf(m[1], m[2], m[3], m[4], m[5]+m[6]); !ok || w.clock > 24*time.Hour || after == nil {
			return w, false
		}
		w.zone, text = after[1]+after[2], text[:at[0]]+after[3]
	}
	ok = w.readDate(text)
	return w, ok
}

func clockOf(hours, minutes, seconds, fraction, half string) (time.Duration, bool) {
	h, m, s := atoi(hours), atoi(minutes), atoi(seconds)
	if half != "" {
		if h > 12 {
			return 0, false
		}
		if h %= 12; half[0] == 'p' {
			h += 12
		}
	}
	ms := atoi((fraction + "000")[:3])
	d := time.Duration(((h*60+m)*60+s)*1000+ms) * time.Millisecond
	return d, m < 60 && s < 60
}

func (w *written) readDate(text string) bool {
	if m := yearFirst.FindStringSubmatch(text); m != nil {
		w.year, w.month, w.day = atoi(m[1]), atoi(m[2]), atoi(m[3])
		return true
	}
	if m := yearLast.FindStringSubmatch(text); m != nil {
		w.unordered, w.mark = [3]string{m[1], m[3], m[4]}, m[2]
		return true
	}
	for _, pattern := range []*regexp.Regexp{dayAndName, nameAndDay, yearAndName} {
		if m := pattern.FindStringSubmatch(text); m != nil {
			part := func(name string) string { return m[pattern.SubexpIndex(name)] }
			w.year, w.month, w.day = yearOf(part("year")), monthOf(part("month")), atoi(part("day"))
			return w.month != 0
		}
	}
	return false
}

func yearOf(digits string) int {
	if len(digits) <= 2 {
		return 2000 + atoi(digits)
	}
	return atoi(digits)
}

func monthOf(name string) int {
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), name) {
			return int(m)
		}
	}
	return 0
}

func (w *written) setOrder(order string) {
	part := func(letter byte) string { return w.unordered[strings.IndexByte(order, letter)] }
	w.year, w.month, w.day = yearOf(part('y')), atoi(part('m')), atoi(part('d'))
}

// wall gives the clock's reading as if it were in UTC, and whether the date exists.
func (w *written) wall() (time.Time, bool) {
	date := time.Date(w.year, time.Month(w.month), w.day, 0, 0, 0, 0, time.UTC)
	return date.Add(w.clock), int(date.Month()) == w.month && date.Day() == w.day
}
