package importer

import (
	"slices"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/schemas"
)

// Rosters and job lists give one date for a row, or none, and times of day that
// may run past midnight. This file gives each such time its day.

// staleAfter is how long a window may have been over, at the row's own time, and still be that
// day's. An order at 23:50 for 00:05 to 00:30 is for tomorrow; one at 19:00 for 08:00 to 18:00 is late.
const staleAfter = schemas.Time(12 * time.Hour / time.Millisecond)

const ownTime = "time" // the field that says when the event happens

// clockTime is a field whose time of day is written apart from its date.
type clockTime struct {
	clock locale.Clock
	date  string    // the cell of its date column, or "" if it has none
	day   time.Time // once it is known
}

// timeFields lists a type's times so that each comes after the one that it may take its
// day from: the event's own, then those that open a window, then the deadlines.
func timeFields(as schemas.EventType) []fields.Field {
	var openings, deadlines []fields.Field
	for _, f := range fields.Events.Of(string(as)) {
		if f.Deadline {
			deadlines = append(deadlines, f)
		} else if f.Kind == fields.Time {
			openings = append(openings, f)
		}
	}
	return append(openings, deadlines...)
}

// noteClock remembers a field whose cells are a time of day, alone or after a date.
func (c *converter) noteClock(field string, cells []string) {
	if len(cells) == 1 {
		if clock, ok := locale.ClockOf(cells[0]); ok {
			c.clocks[field] = &clockTime{clock: clock}
		}
	} else if clock, ok := locale.ClockBesideDate(cells[0], strings.Join(cells[1:], " ")); ok && locale.FormOf(cells[0]) >= locale.DateOnly {
		c.clocks[field] = &clockTime{clock: clock, date: cells[0]}
	}
}

// settleTimes writes out in full each time that depends on another.
func (c *converter) settleTimes() error {
	if c.locale == nil { // a survey only looks at the cells
		return nil
	}
	if err := c.settleClocks(c.times[:1]); err != nil {
		return err
	}
	c.addOffsets()
	return c.settleClocks(c.times[1:])
}

func (c *converter) settleClocks(times []fields.Field) error {
	for i := range times {
		if t := c.clocks[times[i].Name]; t != nil {
			if err := c.findDay(&times[i], t); err != nil {
				return &schemas.FieldError{Field: times[i].Name, Cause: err.Error()}
			}
		}
	}
	for _, f := range times {
		if !f.Deadline && f.Name != ownTime {
			c.deferStaleWindow(f.Name)
		}
	}
	for _, f := range times {
		// One without a day is left for the parser to refuse.
		if t := c.clocks[f.Name]; t != nil && !t.day.IsZero() {
			at, err := c.locale.At(f.Name, t.day, t.clock)
			if err != nil {
				return &schemas.FieldError{Field: f.Name, Cause: err.Error()}
			}
			c.values[f.Name] = at.String()
		}
	}
	return nil
}

// findDay takes the day from the field's date column, or else from the opening of its
// window, --date or the row's own time. An end that falls before its start is on the next day.
func (c *converter) findDay(f *fields.Field, t *clockTime) (err error) {
	start := ownTime
	if c.values[f.NotBefore] != "" {
		start = f.NotBefore
	}
	startsAt, startDay := c.instant(start)
	switch {
	case t.date != "":
		t.day, err = c.locale.Date(f.Name, t.date)
	case start == ownTime && !c.date.IsZero():
		t.day = c.date
	default:
		t.day = startDay
	}
	if err == nil && f.Deadline && c.sharesDay(f.Name, start) && c.locale.Roughly(t.day, t.clock) < startsAt {
		t.day = t.day.AddDate(0, 0, 1)
	}
	return err
}

// deferStaleWindow moves a window to the next day if it would be long over at the row's own time.
func (c *converter) deferStaleWindow(opening string) {
	if c.clocks[opening] == nil || !c.sharesDay(opening, ownTime) {
		return
	}
	window := []string{opening}
	for _, f := range c.times {
		if f.NotBefore == opening && c.values[f.Name] != "" {
			window = append(window, f.Name)
		}
	}
	now, _ := c.instant(ownTime)
	if slices.ContainsFunc(window, func(field string) bool {
		at, _ := c.instant(field)
		return c.clocks[field] == nil || at >= now-staleAfter
	}) {
		return
	}
	for _, field := range window {
		c.clocks[field].day = c.clocks[field].day.AddDate(0, 0, 1)
	}
}

// sharesDay reports whether a time of day is on the day of start only for want of a date of its own.
func (c *converter) sharesDay(field, start string) bool {
	_, startDay := c.instant(start)
	usesDateOf := func(other string) bool { return slices.Index(c.mapping[other], c.mapping[field][0]) == 0 }
	t := c.clocks[field]
	return !startDay.IsZero() && t.day.Equal(startDay) && (t.date == "" || usesDateOf(start) || usesDateOf(ownTime))
}

// instant gives a field's time and day. The day is zero if they cannot be read, which the parser will report.
func (c *converter) instant(field string) (schemas.Time, time.Time) {
	if t := c.clocks[field]; t != nil {
		return c.locale.Roughly(t.day, t.clock), t.day
	}
	at, err := c.locale.Time(field, c.values[field])
	if err != nil {
		return 0, time.Time{}
	}
	return at, c.locale.DayOf(at)
}

// addOffsets fills the times that are set relative to the event's.
func (c *converter) addOffsets() {
	for _, f := range c.times {
		if k := c.constants[f.Name]; k.relative && c.values[f.Name] == "" {
			// A time that cannot be read is reported when its own field is.
			if t, err := c.locale.Time(ownTime, c.values[ownTime]); err == nil {
				c.values[f.Name] = (t + schemas.Time(k.offset.Milliseconds())).String()
			}
		}
	}
}
