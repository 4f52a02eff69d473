// Package words puts users' text into messages: short, and safe for a terminal.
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
