package dashboard

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/state"
)

const maxMatches = 8

type match struct {
	Kind string `json:"kind"`
	ID   string `json:"id"`
	At   point  `json:"at"`
	Gone bool   `json:"gone,omitempty"` // it has ended or left, and At means nothing
}

// search finds the ids on the map that hold a text, in any case. The text itself comes first, and then the shortest.
func (s *snapshot) search(text string) []match {
	lower := strings.ToLower(text)
	distance := func(m match) int {
		if m.ID == text {
			return 0
		}
		return len(m.ID)
	}
	byCloseness := func(a, b match) int {
		return cmp.Or(distance(a)-distance(b), strings.Compare(a.ID, b.ID), strings.Compare(a.Kind, b.Kind))
	}
	best := []match{}
	s.each(func(kind string, m *mark) {
		if !strings.Contains(strings.ToLower(m.id), lower) {
			return
		}
		found := match{Kind: kind, ID: m.id, At: m.at}
		if i, _ := slices.BinarySearchFunc(best, found, byCloseness); i < maxMatches {
			best = slices.Insert(best, i, found)[:min(len(best)+1, maxMatches)]
		}
	})
	return best
}

// withGone adds the task and the worker whose whole id is text, if the market remembers them
// and the map no longer has them. They go before the ids that only hold the text.
func (s *source) withGone(ctx context.Context, found []match, text string) ([]match, error) {
	exact := 0
	for exact < len(found) && found[exact].ID == text {
		exact++
	}
	add := func(kind string) {
		if !slices.ContainsFunc(found[:exact], func(m match) bool { return m.Kind == kind }) {
			found = slices.Insert(found, exact, match{Kind: kind, ID: text, Gone: true})
		}
	}
	err := s.view.Read(ctx, func(m *state.Market) {
		if w, left := m.FindWorker(text); w != nil || left {
			add("worker")
		}
		if _, status, _ := m.FindTask(text); status != "" {
			add("task")
		}
	})
	return found, err
}
