// Package words puts users' text into messages: short, safe for a terminal,
// and with a guess at what a misspelt name meant.
package words

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const longest = 60 // bytes of a user's text in a message

// Quote quotes text, escaping what a terminal would act on and cutting it short.
func Quote(text string) string {
	if len(text) <= longest {
		return strconv.Quote(text)
	}
	end := longest
	for end > longest-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(text[:end] + "…")
}

// Name gives a plain name as it is, and quotes any other.
func Name(text string) string {
	odd := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	if text == "" || len(text) > longest || strings.ContainsFunc(text, odd) {
		return Quote(text)
	}
	return text
}

// Nearest gives the known word that is fewest edits from word, and how many.
// The first wins a tie.
func Nearest(word string, known []string) (nearest string, edits int) {
	word = strings.ToLower(word[:min(len(word), longest)])
	for i, k := range known {
		if d := distance(word, strings.ToLower(k)); i == 0 || d < edits {
			nearest, edits = k, d
		}
	}
	return nearest, edits
}

// distance counts insertions and deletions. Charging two for a substitution
// favours words that share a long part, so "radius" finds "radius_km".
func distance(a, b string) int {
	row := make([]int, len(b)+1) // lengths of the longest common subsequences
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			above := row[j+1]
			if a[i] == b[j] {
				row[j+1] = diagonal + 1
			} else {
				row[j+1] = max(above, row[j])
			}
			diagonal = above
		}
	}
	return len(a) + len(b) - 2*row[len(b)]
}
