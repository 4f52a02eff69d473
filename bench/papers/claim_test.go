package main

import (
	"slices"
	"testing"
)

func TestVerdicts(t *testing.T) {
	trials := []trial{
		{"a": {Utility: 100, CPUS: 2}, "b": {Utility: 50, CPUS: 1}, "c": {Utility: 98, CPUS: 1.9}},
		{"a": {Utility: 100, CPUS: 2}, "b": {Utility: 80, CPUS: 1}, "c": {Utility: 100, CPUS: 2}},
	}
	for _, c := range []struct {
		claim
		want string
	}{
		{above("beats one", utility, "a", "b"), "yes"},
		{above("a tie is not above", utility, "a", "b", "c"), "**on 1 of 2 seeds**"},
		{faster("clearly", "b", "a"), "yes"},
		{faster("within the noise", "c", "a"), "**no**"},
		{slower("than only one", "a", "b", "c"), "**no**"},
		{near("close", utility, "c", "a"), "yes"},
		{near("not close", utility, "b", "a"), "**no**"},
		{farAbove("a narrow lead", utility, "a", "c"), "**no**"},
		{above("the rival refused", utility, "a", "d"), "**no**"},
	} {
		if got := c.judge(trials)[3]; got != c.want {
			t.Errorf("%s: got %s, want %s", c.says, got, c.want)
		}
	}
}

func TestClaimsNameAlgorithmsThatRun(t *testing.T) {
	for _, s := range studies() {
		for _, c := range s.claims {
			for _, name := range append([]string{c.subject}, c.rivals...) {
				if !slices.Contains(s.algorithms, name) {
					t.Errorf("%s: %q needs %s", s.name, c.says, name)
				}
			}
		}
	}
}
