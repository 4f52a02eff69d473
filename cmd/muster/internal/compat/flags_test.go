//go:build compat

package compat

import (
	"regexp"
	"strings"
	"testing"
)

// flag is what a user's script can depend on.
type flag struct {
	shorthand, fallback string
	takesValue          bool
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*) `)
	flagLine    = regexp.MustCompile(`(?m)^  (?:-(\w), |    )(--[\w-]+)( \S+)?(?:.*\(default (.*)\)$)?`)
)

// flagsOf reads from the help the flags of a command and of those below it, by "command --flag".
func flagsOf(t *testing.T, p program, flags map[string]flag, command ...string) map[string]flag {
	t.Helper()
	help := p.run(t, append(command, "--help")...)
	_, usage, _ := strings.Cut(help, "\nUsage:\n")
	for _, m := range flagLine.FindAllStringSubmatch(usage, -1) {
		flags[strings.Join(append(command, m[2]), " ")] = flag{shorthand: m[1], takesValue: m[3] != "", fallback: m[4]}
	}
	_, below, _ := strings.Cut(usage, "\nAvailable Commands:\n")
	below, _, _ = strings.Cut(below, "\n\n")
	for _, m := range commandLine.FindAllStringSubmatch(below, -1) {
		flagsOf(t, p, flags, append(command[:len(command):len(command)], m[1])...)
	}
	return flags
}

func TestEveryReleasedFlagRemains(t *testing.T) {
	released, current := programs(t)
	was, is := flagsOf(t, released, map[string]flag{}), flagsOf(t, current, map[string]flag{})
	if was["run --round"] != (flag{takesValue: true, fallback: "5s"}) || was["audit --help"] != (flag{shorthand: "h"}) {
		t.Fatalf("the help was misread: %v", was)
	}
	for name, want := range was {
		got, ok := is[name]
		if want.shorthand == "" {
			got.shorthand = ""
		}
		if want.fallback == "" { // the help leaves out a default of zero, and may have come to describe it
			got.fallback = ""
		}
		switch {
		case !ok:
			t.Errorf("muster %s is gone", name)
		case got != want:
			t.Errorf("muster %s was %+v, and is %+v", name, want, got)
		}
	}
	t.Logf("the release has %d flags, counted by command", len(was))
}
