// Package spelling finds the name that a misspelt one was meant to be.
package spelling

import "strings"

// longestWord bounds the work that one bad name can cause.
const longestWord = 64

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
