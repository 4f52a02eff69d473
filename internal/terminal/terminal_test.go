package terminal

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"
)

func TestSafe(t *testing.T) {
	for in, want := range map[string]string{
		"Zoë's 東京 👩‍🔧":     "Zoë's 東京 👩‍🔧",
		"a\x1b[2Jb":        `a\x1b[2Jb`,
		"one\r\ntwo":       `one\r\ntwo`,
		"\u009b31m":        `\u009b31m`,
		"left\u202eright":  `left\u202eright`,
		"cut \xe6\x9d off": `cut \xe6\x9d off`,
	} {
		if got := Safe(in); got != want {
			t.Errorf("Safe(%q) = %q, want %q", in, got, want)
		}
	}
	if got, want := SafeLines("a\x07\nb"), "a\\a\nb"; got != want {
		t.Errorf("SafeLines = %q, want %q", got, want)
	}
}

func TestAmount(t *testing.T) {
	for x, want := range map[float64]string{0: "0.0", 999.94: "999.9", 999.96: "1,000.0", -123: "-123.0", -1234567: "-1,234,567.0"} {
		if got := Amount(x, 1); got != want {
			t.Errorf("Amount(%v, 1) = %q, want %q", x, got, want)
		}
	}
}

func TestProgressIsSilentOffATerminal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		p := StartProgress(&out, "replaying", "events", 10)
		time.Sleep(time.Minute)
		p.Stop()
		if out.Len() > 0 {
			t.Errorf("wrote %q", out.String())
		}
	})
}

func TestProgressDrawsAndErases(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		p := &Progress{w: &out, label: "replaying", unit: "events", total: 4000}
		p.Add(1000)
		quit := make(chan struct{})
		time.AfterFunc(redrawEvery*3/2, func() { close(quit) })
		p.draw(quit)
		want := "\r\x1b[Kreplaying [#####---------------] 1,000 of 4,000 events, 0s\r\x1b[K"
		if out.String() != want {
			t.Errorf("drew %q, want %q", out.String(), want)
		}
	})
}
