package table

import (
	"math"
	"strings"
	"testing"
)

func TestStyles(t *testing.T) {
	const halfAnHour, asNumber = 1.0 / 48, ""
	for _, c := range []struct {
		format string
		n      float64
		want   string
	}{
		{"[m]", halfAnHour, "0:30:00"},
		{"[mm]:ss", halfAnHour, "0:30:00"},
		{"[s]", halfAnHour, "0:30:00"},
		{`[Red][H]:mm" h"`, 1.25, "30:00:00"},
		{"mm:ss", halfAnHour, "00:30:00"},
		{"h:mm", 1.25, "30:00:00"},
		{"h:mm AM/PM", 46027.5, "2026-01-05 12:00:00"},
		{"yyyy-mm-dd", 46027, "2026-01-05"},
		{"yyyy-mm-dd hh:mm", 46027, "2026-01-05 00:00:00"}, // a deadline at midnight is not a date alone
		{"[$-F800]dddd, mmmm dd, yyyy", 46027, "2026-01-05"},
		{"00000", 42, "00042"},
		{"00000;@", 1234567, "1234567"},
		{`"JOB-"0000`, 42, "JOB-0042"},
		{`00000\-0000`, 21131234, "02113-1234"},
		{"000-00", 1234567, "12345-67"},
		{"00000", 4.5, asNumber},
		{"00000", -42, asNumber},
		{"0", 42, asNumber},
		{"0.00", 42, asNumber},
		{"#,##0", 4200, asNumber},
		{"00%", 1, asNumber},
		{"00E+00", 42, asNumber},
		{`[Magenta]0.0 "days"`, 3, asNumber},
		{"General", 42, asNumber},
	} {
		s := styleOfCode(c.format)
		if got, ok := s.show(c.n, false); ok != (c.want != asNumber) || ok && got != c.want {
			t.Errorf("%v as %s: got %q, %v; want %q", c.n, c.format, got, ok, c.want)
		}
	}
}

func FuzzStyle(f *testing.F) {
	f.Add(`"JOB-"0000\-0;@`, 42.0)
	f.Add(`[Red][h]:mm\`, math.Inf(1))
	f.Fuzz(func(t *testing.T, format string, n float64) {
		s := styleOfCode(format)
		if shown, ok := s.show(n, true); ok && !strings.ContainsAny(shown, "0123456789") {
			t.Errorf("%v as %q is %q", n, format, shown)
		}
	})
}
