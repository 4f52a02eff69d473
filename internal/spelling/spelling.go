// Package spelling finds the name that a misspelt one was meant to be.
package spelling

import (
	"slices"
	"strings"
	"unicode"
)

// longestWord bounds the work that one bad name can cause.
const longestWord = 64

// Near gives the known name that word was probably meant to be, and reports
// whether there is one. A name is near if a third of its letters or fewer must
// change, if one of the two starts with the other, or if they share a word.
func Near(word string, known []string) (string, bool) {
	typed := strings.ToLower(word[:min(len(word), longestWord)])
	near := slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !areNear(typed, strings.ToLower(name)) })
	return Nearest(word, near), len(near) > 0
}

// Typo gives the known name that word differs from only by a slip of the fingers, and reports whether
// there is one. It is stricter than Near, for when a word may well be meant as it stands.
func Typo(word string, known []string) (string, bool) {
	const lettersPerSlip, mostSlips = 4, 2
	typed := []rune(strings.ToLower(word[:min(len(word), longestWord)]))
	near := slices.DeleteFunc(slices.Clone(known), func(name string) bool {
		meant := []rune(strings.ToLower(name))
		return distance(typed, meant) > min(len(meant)/lettersPerSlip, mostSlips)
	})
	return Nearest(word, near), len(near) > 0
}

func areNear(typed, meant string) bool {
	// Fewer letters than these match by chance, as "at" does in created_at and leaves_at.
	const shortestStart, shortestWord = 3, 4
	a, b := []rune(strings.TrimLeft(typed, "-")), []rune(strings.TrimLeft(meant, "-"))
	longer, shorter := max(len(a), len(b)), min(len(a), len(b))
	if distance(a, b) <= longer/3 || shorter >= shortestStart && sharedStart(a, b) == shorter {
		return true
	}
	return slices.ContainsFunc(wordsOf(typed), func(word string) bool {
		return len(word) >= shortestWord && slices.Contains(wordsOf(meant), word)
	})
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
}

// Nearest gives the known name that is fewest edits from word, ignoring letter
// case. Of equals it gives the one that shares the longest start with word, and
// then the first. It gives "" if nothing is known.
func Nearest(word string, known []string) string {
	typed := []rune(strings.ToLower(word[:min(len(word), longestWord)]))
	nearest, least, longest := "", 0, 0
	for i, name := range known {
		meant := []rune(strings.ToLower(name))
		edits, shared := distance(typed, meant), sharedStart(typed, meant)
		if shared == len(typed) && shared < len(meant) && strings.ContainsRune("_-", meant[shared]) {
			edits = 1 // a name without its unit: speed for speed_kmh
		}
		if i == 0 || edits < least || edits == least && shared > longest {
			nearest, least, longest = name, edits, shared
		}
	}
	return nearest
}

func sharedStart(a, b []rune) int {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	before, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		before, above, row = above, row, before
		row[0] = i + 1
		for j := range b {
			substitute := above[j]
			if a[i] != b[j] {
				substitute++
			}
			row[j+1] = min(substitute, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
