package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/producers/internal/locale"
)

// style is what a cell's format makes of its number. A workbook keeps dates and
// lengths of time as counts of days, and the id 00042 as 42. The zero style is a plain number.
type style struct {
	date, clock bool // the parts of an instant that it shows
	elapsed     bool // a length of time, such as [h]:mm or [m]

	// code is the text before, between and after the digits of a format such as
	// 00000 or "JOB-"0000. So it has one entry more than the format has digits.
	code []string
}

// builtInStyle follows the table of number formats in ECMA-376, 18.8.30.
func builtInStyle(id string) style {
	switch n, _ := strconv.Atoi(id); {
	case n == 46:
		return style{elapsed: true}
	case n == 22:
		return style{date: true, clock: true}
	case n >= 18 && n <= 21, n >= 32 && n <= 35, n == 45, n == 47:
		return style{clock: true}
	case n >= 14 && n <= 17, n >= 27 && n <= 36, n >= 50 && n <= 58:
		return style{date: true}
	}
	return style{}
}

var (
	// A format's parts are quoted text, a word in brackets, a character after \, _ or *, and single characters.
	formatPart  = regexp.MustCompile(`(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|general|.`)
	elapsedPart = regexp.MustCompile(`(?i)^\[(?:h+|m+|s+)\]$`)
)

const longestFormat = 255 // Excel's own limit

func styleOfCode(format string) (s style) {
	code, onlyDigits := []string{""}, true
	for _, part := range formatPart.FindAllString(format, longestFormat) {
		if part == ";" { // the formats for negative numbers, zero and text follow
			break
		}
		switch lower := strings.ToLower(part); {
		case elapsedPart.MatchString(part):
			return style{elapsed: true}
		case lower == "y" || lower == "d":
			s.date = true
		case lower == "h" || lower == "s":
			s.clock = true
		case part == "0":
			code = append(code, "")
		case part[0] == '"':
			code[len(code)-1] += strings.Trim(part, `"`)
		case part[0] == '\\':
			code[len(code)-1] += part[1:]
		case strings.ContainsAny(part[:1], "-+() "):
			code[len(code)-1] += part
		case !strings.ContainsAny(part[:1], "[_*"): // colours and padding show nothing
			onlyDigits = false
		}
	}
	if digits := len(code) - 1; onlyDigits && digits >= 2 && !s.date && !s.clock {
		s.code = code
	}
	return s
}

// show writes a number in the style, and reports whether the style applies to it.
// Dates come out as local times such as 2026-01-05 17:00:00.
func (s *style) show(n float64, from1904 bool) (string, bool) {
	const longestClockDays = 366 // a clock above this has a date that its format hides
	switch {
	case s.code != nil:
		return s.showCode(n)
	case s.elapsed || s.clock && !s.date && n >= 1 && n < longestClockDays:
		seconds := int64(math.Round(n * 86400))
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60), n >= 0 && n < 1e6
	case !s.date && !s.clock:
		return "", false
	}
	layout := time.DateTime + ".999"
	if n < 1 {
		layout = time.TimeOnly + ".999"
	} else if n == math.Trunc(n) && !s.clock {
		layout = time.DateOnly
	}
	if from1904 {
		n += 1462
	}
	wall, ok := locale.SerialDate(n)
	return wall.Format(layout), ok
}

// showCode fills the format's digits from the right. The first takes all that are left over.
func (s *style) showCode(n float64) (string, bool) {
	if !(n >= 0 && n < 1e15) || n != math.Trunc(n) {
		return "", false
	}
	places := len(s.code) - 1
	digits := fmt.Sprintf("%0*d", places, int64(n))
	spare := len(digits) - places
	var shown strings.Builder
	shown.WriteString(s.code[0] + digits[:spare])
	for i, after := range s.code[1:] {
		shown.WriteByte(digits[spare+i])
		shown.WriteString(after)
	}
	text := trim(shown.String())
	return text, text != ""
}
