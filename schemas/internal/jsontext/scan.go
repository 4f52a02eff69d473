// Package jsontext scans and writes JSON without reflection. Scanned text is
// a substring of the input wherever it has no escapes, so reading an event
// costs one copy of it.
package jsontext

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxDepth bounds nesting. An event needs two levels.
const MaxDepth = 16

// Kind is the type of a value.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
)

func (k Kind) String() string {
	return [...]string{"null", "true or false", "a number", "text", "a list", "an object"}[k]
}

// Value is a well-formed value. Text is the content of a String, and the
// source of any other kind.
type Value struct {
	Kind Kind
	Text string
}

// Parse checks that text is exactly one value.
func Parse(text string) (Value, error) {
	s := scanner{text: text}
	v := s.value()
	return v, s.close()
}

// Each calls visit for each member of the object or array in text; an array's
// keys are empty. Members before a syntax error are visited.
func Each(text string, visit func(key string, v Value)) error {
	s := scanner{text: text}
	if c := s.peek(); c == '{' || c == '[' {
		s.members(visit)
	} else {
		s.expected("an object")
	}
	return s.close()
}

type scanner struct {
	text      string
	at, depth int
	err       error
}

func (s *scanner) close() error {
	if s.peek(); s.at < len(s.text) {
		s.expected("nothing more")
	}
	return s.err
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
	s.at = len(s.text)
}

func (s *scanner) expected(what string) {
	if s.at >= len(s.text) {
		s.fail(fmt.Errorf("it ends where %s should be", what))
		return
	}
	r, _ := utf8.DecodeRuneInString(s.text[s.at:])
	s.fail(fmt.Errorf("found %q at byte %d, where %s should be", r, s.at+1, what))
}

// peek skips space and gives the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (s *scanner) take(c byte) bool {
	if s.at < len(s.text) && s.text[s.at] == c {
		s.at++
		return true
	}
	return false
}

func (s *scanner) value() Value {
	c := s.peek()
	start, kind := s.at, Number
	switch {
	case c == '"':
		return Value{String, s.string()}
	case c-'0' <= 9:
		s.number()
	case c == '{':
		kind = Object
		s.members(nil)
	case c == '[':
		kind = Array
		s.members(nil)
	case s.word("null"):
		kind = Null
	case s.word("true") || s.word("false"):
		kind = Bool
	case c > '9' && (s.word("NaN") || s.word("Infinity")) || c == '-' && s.word("-Infinity"):
		// Not JSON, but Python writes them; the field's own check says more than a syntax error could.
	default:
		s.number()
	}
	return Value{kind, s.text[start:s.at]}
}

func (s *scanner) word(w string) bool {
	if s.at >= len(s.text) || s.text[s.at] != w[0] || !strings.HasPrefix(s.text[s.at:], w) {
		return false
	}
	s.at += len(w)
	return true
}

func (s *scanner) members(visit func(string, Value)) {
	closer := s.text[s.at] + 2 // in ASCII, for both kinds of bracket
	s.at++
	if s.depth++; s.depth > MaxDepth {
		s.fail(fmt.Errorf("it is nested deeper than the limit of %d levels", MaxDepth))
	}
	for more := s.peek() != closer; more; more = s.take(',') {
		var key string
		if closer == '}' {
			key = s.key()
		}
		v := s.value()
		if s.err != nil {
			return
		}
		if visit != nil {
			visit(key, v)
		}
		s.peek()
	}
	if !s.take(closer) {
		s.expected("',' or '" + string(rune(closer)) + "'")
	}
	s.depth--
}

func (s *scanner) key() string {
	if s.peek() != '"' {
		s.expected("a name in double quotes")
		return ""
	}
	key := s.string()
	if s.peek(); !s.take(':') {
		s.expected("':'")
	}
	return key
}

func (s *scanner) number() {
	s.take('-')
	if !s.take('0') {
		s.digits("a value")
	}
	if s.take('.') {
		s.digits("a digit")
	}
	if s.take('e') || s.take('E') {
		_ = s.take('+') || s.take('-')
		s.digits("a digit")
	}
}

func (s *scanner) digits(what string) {
	i := s.at
	for i < len(s.text) && s.text[i]-'0' <= 9 {
		i++
	}
	if i == s.at {
		s.expected(what)
		return
	}
	s.at = i
}

// string leaves bytes that are not UTF-8 as they are, for the caller to refuse.
func (s *scanner) string() string {
	text, start, escaped := s.text, s.at, false
	for i := start + 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			if s.at = i + 1; escaped {
				return s.unescape(text[start:s.at])
			}
			return text[start+1 : i]
		case c == '\\':
			escaped = true
			i++
		case c < ' ':
			s.at = i
			s.expected("a closing quote")
			return ""
		}
	}
	s.at = len(text)
	s.expected("a closing quote")
	return ""
}

func (s *scanner) unescape(quoted string) string {
	var text string
	if err := json.Unmarshal([]byte(quoted), &text); err != nil {
		s.fail(err)
	} else if !utf8.ValidString(quoted) || hasLoneSurrogate(quoted) {
		// encoding/json would replace them, and so make different ids equal.
		s.fail(errors.New("it has text that is not valid UTF-8"))
	}
	return text
}

// hasLoneSurrogate looks through a string whose escapes are well formed.
func hasLoneSurrogate(quoted string) bool {
	unit := func(i int) rune {
		if !strings.HasPrefix(quoted[i:], `\u`) {
			return 0
		}
		n, _ := strconv.ParseUint(quoted[i+2:i+6], 16, 16)
		return rune(n)
	}
	for i := 0; i < len(quoted); i++ {
		if quoted[i] != '\\' {
			continue
		}
		if r := unit(i); utf16.IsSurrogate(r) {
			if i += 6; utf16.DecodeRune(r, unit(i)) == utf8.RuneError {
				return true
			}
		}
		i++
	}
	return false
}
