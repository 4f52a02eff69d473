package locale

import (
	"testing"
	"time"
)

func TestADeadlineThatIsADateAloneIsTheEndOfThatDay(t *testing.T) {
	paris, santiago := Options{Zone: zone(t, "Europe/Paris")}, Options{Zone: zone(t, "America/Santiago")}
	serial := Options{Zone: time.UTC, NumericTimes: "serial"}
	for _, c := range []struct {
		o                 Options
		field, text, want string
	}{
		{paris, "start_by", "2026-03-02", "2026-03-02T22:59:59.999Z"},
		{paris, "finish_by", "2 Mar 2026", "2026-03-02T22:59:59.999Z"},
		{paris, "expires_at", "20260329", "2026-03-29T21:59:59.999Z"},     // a day of 23 hours
		{santiago, "leaves_at", "2025-04-05", "2025-04-06T03:59:59.999Z"}, // its last hour comes twice
		{serial, "start_by", "46083", "2026-03-02T23:59:59.999Z"},
		{paris, "start_by", "2026-03-02 00:00", "2026-03-01T23:00:00.000Z"},
		{paris, "start_after", "2026-03-02", "2026-03-01T23:00:00.000Z"},
		{paris, "time", "2026-03-02", "2026-03-01T23:00:00.000Z"},
	} {
		if got, err := readerOf(c.o).Time(c.field, c.text); err != nil || got.String() != c.want {
			t.Errorf("%s %s: got %v, %v, want %s", c.field, c.text, got, err, c.want)
		}
	}
	among := &Reader{Options: serial, Survey: func(e *Evidence) { _, _ = e.Time("start_by", "46083.75") }}
	if got, err := among.Time("start_by", "46083"); got.String() != "2026-03-02T00:00:00.000Z" {
		t.Errorf("among serial dates with times of day: %v, %v", got, err)
	}
}

func TestClocks(t *testing.T) {
	r, day := readerOf(Options{Zone: zone(t, "Europe/Paris")}), time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	for text, want := range map[string]string{
		"8:00am": "02 07:00", "8 AM": "02 07:00", "8.30 p.m.": "02 19:30", "12:15am": "01 23:15", "08:00:00": "02 07:00", "8h30": "02 07:30", "8h": "02 07:00",
		"8:00 Uhr": "02 07:00", "0830": "02 07:30", "24:00": "02 23:00", "25:30": "03 00:30", "22:00Z": "02 22:00", "22:00 -05:00": "03 03:00",
		"8": "", "8.30": "", "48:00": "", "13:00 pm": "", "8:61": "", "1h30m": "", "2 hours": "", "8:00 2026": "", "2026-03-02 08:00": "",
	} {
		got := ""
		if c, ok := ClockBesideDate("2026-03-02", text); ok {
			at, err := r.At("time", day, c)
			if err != nil {
				t.Errorf("%s: %v", text, err)
			}
			got = at.UTC().Format("02 15:04")
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestForms(t *testing.T) {
	for text, want := range map[string]Form{
		"8:00am": ClockOnly, "3/4/2025": DateOnly, "20260302": DateOnly, "2026-03-02T00:00:00Z": Midnight, "2026-03-02 09:00": DateAndClock,
		"1400269500": DateAndClock, "46083.5": DateAndClock, "10": NoTime, "1000": NoTime, "64345465": NoTime, "soon": NoTime,
	} {
		if got := FormOf(text); got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}
