package reading

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/muster-dispatch/muster/internal/words"
)

// charset is what is known of a file's encoding.
type charset struct {
	converted bool // from an encoding that the file or the user named
	declared  bool // to be UTF-8
	verdict   verdict
}

// verdict is what a file that declares nothing, and is not UTF-8, turns out to be.
type verdict uint8

const (
	unexamined verdict = iota
	strayBytes         // UTF-8 with a few faults, which cost only their own rows
	western            // Windows-1252
	otherCodePage
)

var errUnconverted = errors.New("the row has bytes that are not valid in the file's encoding; check --encoding")

// mend gives text in UTF-8 if it can. Stray bytes stay, for the check of their
// field to name. A rowErr costs the row, and an err the file.
func (f *File) mend(line int, text string) (mended string, rowErr, err error) {
	c := &f.charset
	if c.converted && strings.ContainsRune(text, utf8.RuneError) {
		return text, errUnconverted, nil
	}
	if c.declared || f.body || utf8.ValidString(text) {
		return text, nil, nil
	}
	first := c.verdict == unexamined
	if first {
		c.verdict = examine(f.text())
	}
	switch c.verdict {
	case western:
		mended, _ = charmap.Windows1252.NewDecoder().String(text) // it maps every byte
		if first {
			f.warn(line, fmt.Sprintf("the file is not UTF-8, and is read as Windows-1252, which gives %s; if that is wrong, name its code page with --encoding",
				words.Quote(fromFirstAccent(mended))))
		}
		return mended, nil, nil
	case otherCodePage:
		return text, nil, fmt.Errorf("%s is not valid UTF-8, and the file does not say which code page it is in; settle it with --encoding, "+
			"as in --encoding windows-1252 (or windows-1251, shift_jis, gbk, euc-kr)", words.Quote(fromFirstAccent(text)))
	}
	return text, nil, nil
}

// fromFirstAccent drops the words before the first that is not ASCII.
func fromFirstAccent(text string) string {
	accent := strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
	return text[strings.LastIndexAny(text[:max(accent, 0)], ` "`)+1:]
}

// Bytes that Windows-1252 lacks or hardly uses, and that start much East Asian text.
const notWestern = "\x81\x82\x83\x86\x87\x88\x89\x8d\x8f\x90\x9d"

// examine tells Western text by its accents: they come singly, or two together
// inside a word, where other scripts have runs of high bytes.
func examine(text io.Reader) verdict {
	in := bufio.NewReader(text)
	var valid, invalid, run int
	var before rune // the ASCII character before the run
	plausible := true
	for {
		r, size, err := in.ReadRune()
		switch {
		case err != nil && valid == 0 && plausible:
			return western
		case err != nil && valid >= invalid:
			return strayBytes
		case err != nil:
			return otherCodePage
		case size > 1:
			valid++
		case r == utf8.RuneError:
			_ = in.UnreadRune() // neither can fail after ReadRune
			b, _ := in.ReadByte()
			if invalid++; b != 0xa0 { // a no-break space stands beside anything
				run++
			}
			plausible = plausible && run <= 2 && strings.IndexByte(notWestern, b) < 0
		default:
			plausible = plausible && (run < 2 || isLetter(before) || isLetter(r))
			before, run = r, 0
		}
	}
}

func isLetter(r rune) bool { return r|0x20 >= 'a' && r|0x20 <= 'z' }
