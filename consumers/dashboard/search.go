package dashboard

import (
	"cmp"
	"slices"
	"strings"
)

const maxMatches = 8

type match struct {
	Kind string `json:"kind"`
	ID   string `json:"id"`
	At   point  `json:"at"`
}

// search finds the ids that hold a text, in any case. The shortest come first, and so does an exact match.
func (s *snapshot) search(text string) []match {
	text = strings.ToLower(text)
	best := []match{}
	s.each(func(kind string, m *mark) {
		if !strings.Contains(strings.ToLower(m.id), text) {
			return
		}
		found := match{kind, m.id, m.at}
		if i, _ := slices.BinarySearchFunc(best, found, byCloseness); i < maxMatches {
			best = slices.Insert(best, i, found)[:min(len(best)+1, maxMatches)]
		}
	})
	return best
}

func byCloseness(a, b match) int {
	return cmp.Or(len(a.ID)-len(b.ID), strings.Compare(a.ID, b.ID), strings.Compare(a.Kind, b.Kind))
}
