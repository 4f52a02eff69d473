package locale

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

// readerOf gives a Reader for a file that holds the values.
func readerOf(o Options, values ...string) *Reader {
	return &Reader{Options: o, Survey: func(e *Evidence) {
		for _, v := range values {
			_, _ = e.Time("time", v)
			_, _ = e.Number("budget", v)
		}
	}}
}

func zone(t testing.TB, name string) *time.Location {
	t.Helper()
	z, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	return z
}

var spellings = strings.Split(`2025-03-14T21:05:00Z
2025-03-14t21:05:00z
2025-03-14 17:05:00
2025-03-14T17:05
2025-03-14 17:05:00,0004
2025-03-14T22:05:00+0100
2025-03-14 22:05:00+01
2025-03-15 02:35:00 +05:30
2025-03-14 21:05:00 UTC
2025-03-14 21:05:00 +0000 UTC
2025-03-14 17:05:00 EDT
2025-03-14T22:05:00+01:00[Europe/Paris]
2025/3/14 17:05
2025.03.14 17:05
2025年3月14日 17:05
２０２５-03-14 17:05
3/14/2025 5:05 PM
03/14/2025 05:05:00 p.m.
3/14/25 17:05
3/14/2025, 5:05:00`+"\u202f"+`PM
14/03/2025 17:05
14.03.2025 17:05
14-03-2025 17:05
14 Mar 2025 17:05
14-MAR-25 17:05
14th March 2025 at 5:05pm
Friday, March 14, 2025 5:05 PM
2025 Mar 14 05:05:00 PM
Fri, 14 Mar 2025 21:05:00 GMT
Fri Mar 14 17:05:00 EDT 2025
Fri Mar 14 2025 22:05:00 GMT+0100 (Central European Standard Time)
20250314T210500Z
20250314170500
202503141705
1741986300
1741986300.0
1741986300000
1.7419863e+12`, "\n")

func TestSpellingsOfOneInstant(t *testing.T) {
	for _, text := range spellings {
		got, err := readerOf(Options{Zone: zone(t, "America/New_York")}, text).Time("time", text)
		if err != nil || got.String() != "2025-03-14T21:05:00.000Z" {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
}

func TestDoubtfulTimes(t *testing.T) {
	utc, ny := Options{Zone: time.UTC}, zone(t, "America/New_York")
	for _, c := range []struct {
		o         Options
		file      string // the first value is the one read
		want      string
		wholeFile bool
	}{
		{utc, "3/4/2025", "--date-order dmy or --date-order mdy", true},
		{Options{}, "3/4/2025", "and give its time zone with --tz", true},
		{utc, "3/4/2025;13/4/2025", "2025-04-03T00:00", false},
		{utc, "3/4/2025;4/13/2025 1:00", "2025-03-04T00:00", false},
		{utc, "3/4/2025;4/13/2025;13/4/2025", "some with the month first", true},
		{utc, "3/4/2025;1.13.20", "is ambiguous", true},
		{utc, "4/4/2025", "2025-04-04T00:00", false},
		{utc, "3.4.2025", "2025-04-03T00:00", false},
		{utc, "25/03/14", "--date-order dmy, mdy or ymd", true},
		{Options{Zone: time.UTC, DateOrder: "ymd"}, "25/03/14", "2025-03-14T00:00", false},
		{Options{Zone: time.UTC, DateOrder: "dmy"}, "3/14/2025", "not a date in the order dmy", false},
		{utc, "2025-02-29 10:00", "not a date in the calendar", false},
		{utc, "2025-02-28 24:00", "2025-03-01T00:00", false},
		{utc, "2025-02-28 12:10 AM", "2025-02-28T00:10", false},
		{utc, "2025-02-28 12 pm", "2025-02-28T12:00", false},
		{utc, "2025-02-28 13:10 PM", "not a time", false},
		{utc, "2025-02-28 10:61", "not a time", false},
		{utc, "17:05", "a time of day with no date", false},
		{utc, "2025-02-28 25:00", "not a time", false},
		{Options{}, "2025-03-14 10:00", "settle it with --tz", true},
		{Options{}, "2025-03-14 10:00;0;2025-03-14T10:00:00Z", "settle it with --tz", false},
		{Options{}, "2025-03-14 10:00 CST", "a --tz that uses CST", true},
		{Options{Zone: ny}, "2025-03-09 02:30", "daylight saving skips that hour; settle it with --dst", false},
		{Options{Zone: ny}, "2025-11-02 01:30", "daylight saving repeats that hour; settle it with --dst", false},
		{Options{Zone: ny}, "2025-11-02 00:59", "2025-11-02T04:59", false},
		{Options{Zone: ny}, "2025-11-02 02:00", "2025-11-02T07:00", false},
		{Options{Zone: ny}, "2025-11-02 01:30 EST", "2025-11-02T06:30", false},
		{Options{Zone: ny, DST: "earlier"}, "2025-11-02 01:30", "2025-11-02T05:30", false},
		{Options{Zone: ny, DST: "later"}, "2025-11-02 01:30", "2025-11-02T06:30", false},
		{Options{Zone: ny, DST: "later"}, "2025-03-09 02:30", "2025-03-09T07:30", false},
		{Options{Zone: ny, DST: "later"}, "2025-03-09 01:30", "2025-03-09T06:30", false},
		{utc, "46027.5", "--numeric-times", true},
		{utc, "46027;60", "1970-01-01T12:47:07", false},
		{Options{Zone: ny, NumericTimes: "serial"}, "46027,5", "2026-01-05T17:00", false},
		{Options{NumericTimes: "unix"}, "20260105", "1970-08-23", false},
		{utc, "20260105", "2026-01-05T00:00", false},
		{utc, "1.76757E+12", "has lost its last digits", false},
		{utc, "1767600000000000", "microseconds", false},
	} {
		values := strings.Split(c.file, ";")
		r := readerOf(c.o, values...)
		got, err := r.Time("time", values[0])
		if text := fmt.Sprint(got, err); !strings.Contains(text, c.want) || (r.Unsettled != nil) != c.wholeFile {
			t.Errorf("%s: got %s (unsettled: %v), want %s", c.file, text, r.Unsettled, c.want)
		}
	}
}

// Every instant of a year, printed by the standard library, reads back as itself
// by one of the two readings, and by both unless the hour is repeated.
func TestLocalTimesRoundTrip(t *testing.T) {
	for name, want := range map[string]int{"Europe/Berlin": 4, "Australia/Lord_Howe": 2, "Pacific/Auckland": 4, "America/Santiago": 4, "Asia/Kolkata": 0} {
		z, repeated := zone(t, name), 0
		for at := time.Date(2025, 1, 1, 0, 10, 0, 0, time.UTC); at.Year() == 2025; at = at.Add(30 * time.Minute) {
			text := at.In(z).Format(time.DateTime)
			earlier, _ := readerOf(Options{Zone: z, DST: "earlier"}).Time("", text)
			later, _ := readerOf(Options{Zone: z, DST: "later"}).Time("", text)
			if !earlier.UTC().Equal(at) && !later.UTC().Equal(at) {
				t.Fatalf("%s in %s is %s, not %s or %s", text, name, at, earlier, later)
			}
			if earlier != later {
				repeated++
			}
		}
		if repeated != want {
			t.Errorf("%s: %d half hours have two readings, want %d", name, repeated, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	for _, c := range []struct{ field, file, want string }{
		{"budget", "12,5", "12.5"}, {"budget", "0,123", "0.123"}, {"budget", "1,234.5", "1234.5"},
		{"budget", "1.234,5", "1234.5"}, {"budget", "1\u00a0234,5", "1234.5"}, {"budget", "1'234.50", "1234.5"},
		{"budget", "1.234.567", "1.234567e+06"}, {"budget", "1,23,456", "123456"}, {"budget", "1234,567", "1234.567"},
		{"budget", "$12.50", "12.5"}, {"budget", "12,50 €", "12.5"}, {"budget", "１２.５", "12.5"}, {"budget", "1,5E+2", "150"},
		{"x", "−3", "-3"}, {"lat", "42,359", "42.359"}, {"lat", "42.359;0,5", "42.359"},
		{"budget", "1,234;0,5", "1.234"}, {"budget", "1,234;0.5", "1234"}, {"budget", "1.234;0,5", "1234"},
		{"budget", "1,234;7", "--decimal"}, {"budget", "1.234", "--decimal"}, {"budget", "1.234;0.5;0,5", "has both"},
		{"budget", "1,2,3", "not a number"}, {"budget", "12 5", "not a number"}, {"budget", "(5)", "not a number"},
		{"budget", "5m", "not a number"}, {"budget", "1_000", "not a number"},
	} {
		wantNumber(t, c.field, c.file, c.want)
	}
}

// wantNumber reads the first of a file's values, which have semicolons between them. It wants a number, or a part of an error.
func wantNumber(t *testing.T, field, file, want string) {
	t.Helper()
	values := strings.Split(file, ";")
	got, err := readerOf(Options{}, values...).Number(field, values[0])
	if n, notNumber := strconv.ParseFloat(want, 64); (err == nil) != (notNumber == nil) || got != n || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%s %s: got %v, %v, want %s", field, file, got, err, want)
	}
}

func FuzzTimeAndNumber(f *testing.F) {
	for _, text := range append(spellings, "1.234,5", "46027.5", "1:30:00", "1 h, 30 mins", "PT1.5H", "R$ 1.200,50", "$0.5 per mile", "8.30am") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r := readerOf(Options{Zone: time.UTC}, text)
		for _, field := range []string{"duration_s", "budget", "radius_km", "speed_kmh", "cost_per_km"} {
			if n, err := r.Number(field, text); err == nil && !math.IsNaN(n) {
				if again, err := r.Number(field, fmt.Sprintf("%.17e", n)); err != nil || again != n {
					t.Errorf("%s %q gave %v, and that %v, %v", field, text, n, again, err)
				}
			}
			if m := MeasureOf(field); m != nil {
				if unit, _ := m.UnitIn(text); unit != "" && !m.HasUnit("2 "+unit) {
					t.Errorf("the column %q has the unit %q, which cannot be read", text, unit)
				}
			}
		}
		if c, ok := ClockOf(text); ok != (FormOf(text) == ClockOnly) || ok && (c.SinceMidnight < 0 || c.SinceMidnight >= 48*time.Hour) {
			t.Errorf("%q is the clock %v", text, c)
		}
		if code := WholeCurrencyIn(text); code != "" && decimalsOf(code) != 0 {
			t.Errorf("the column %q is in %s", text, code)
		}
		if at, err := r.Time("time", text); err == nil && at > 0 && at.UTC().Year() < 9999 {
			if again, err := r.Time("time", at.String()); err != nil || again != at {
				t.Errorf("%q gave %v, and that %v, %v", text, at, again, err)
			}
		}
	})
}
