package jsontext

import (
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"
)

// Writer appends JSON to Buf, placing the commas itself.
type Writer struct {
	Buf   []byte
	comma bool
}

// Raw starts a value and gives the buffer to append it to.
func (w *Writer) Raw() []byte {
	if w.comma {
		w.Buf = append(w.Buf, ',')
	}
	w.comma = true
	return w.Buf
}

// Open starts an object or an array.
func (w *Writer) Open(bracket byte) {
	w.Buf = append(w.Raw(), bracket)
	w.comma = false
}

// Close ends an object or an array.
func (w *Writer) Close(bracket byte) {
	w.Buf = append(w.Buf, bracket)
	w.comma = true
}

// Key writes a member's name.
func (w *Writer) Key(name string) {
	w.String(name)
	w.Buf = append(w.Buf, ':')
	w.comma = false
}

// Int writes an integer.
func (w *Writer) Int(v int64) { w.Buf = strconv.AppendInt(w.Raw(), v, 10) }

// Float writes the fewest digits that read back as v.
func (w *Writer) Float(v float64) {
	format := byte('f')
	if size := math.Abs(v); size != 0 && (size < 1e-6 || size >= 1e21) {
		format = 'e'
	}
	w.Buf = strconv.AppendFloat(w.Raw(), v, format, -1, 64)
}

// String writes text. It escapes all that a terminal would act on or a reader
// of lines would split at.
func (w *Writer) String(text string) {
	b, written := append(w.Raw(), '"'), 0
	for i := 0; i < len(text); {
		if c := text[i]; c >= ' ' && c < 0x7f && c != '"' && c != '\\' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		invalid := r == utf8.RuneError && size == 1
		if r < 0xa0 || r == '\u2028' || r == '\u2029' || invalid {
			b = appendEscape(append(b, text[written:i]...), r)
			written = i + size
		}
		i += size
	}
	w.Buf = append(append(b, text[written:]...), '"')
}

func appendEscape(b []byte, r rune) []byte {
	switch r {
	case '"', '\\':
		return append(b, '\\', byte(r))
	case '\n':
		return append(b, `\n`...)
	case '\t':
		return append(b, `\t`...)
	}
	return fmt.Appendf(b, `\u%04x`, r)
}
