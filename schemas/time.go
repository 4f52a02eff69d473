package schemas

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/words"
)

// ParseTime reads RFC 3339, or Unix milliseconds. A number below 10¹¹ is Unix
// seconds.
func ParseTime(text string) (Time, error) {
	if len(text) < len(time.DateOnly) || text[4] != '-' {
		if n, err := parseNumber(text); err == nil {
			return unixTime(n)
		}
	}
	t, err := time.Parse(time.RFC3339, text)
	if err == nil {
		return TimeOf(t), nil
	}
	// RFC 3339 also allows small letters, and a space for the T.
	usual := strings.Replace(strings.ToUpper(text), " ", "T", 1)
	if t, err = time.Parse(time.RFC3339, usual); err == nil {
		return TimeOf(t), nil
	}
	if _, err = time.Parse(time.RFC3339, usual+"Z"); err == nil {
		return 0, fmt.Errorf("%s has no time zone: end it with Z or an offset such as +01:00", words.Quote(text))
	}
	return 0, fmt.Errorf("%s is not a time: give RFC 3339 (2026-01-05T17:00:00Z) or Unix milliseconds", words.Quote(text))
}

func unixTime(n float64) (Time, error) {
	if n < 1e11 {
		n *= 1000
	}
	if !(n >= float64(minTime) && n <= float64(maxTime)) {
		return 0, errors.New(timeFault(n))
	}
	return Time(math.Round(n)), nil
}

// parseNumber reads a decimal number, without Go's hexadecimal and underscores.
func parseNumber(text string) (float64, error) {
	n, err := strconv.ParseFloat(text, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || strings.ContainsAny(text, "xX_") {
		return 0, fmt.Errorf("%s is not a number", words.Quote(text))
	}
	return n, nil
}

// appendTo appends what String gives. Go has a fast path for plain RFC 3339,
// and none for a fixed number of decimals.
func (t Time) appendTo(b []byte) []byte {
	utc := t.UTC()
	b = utc.AppendFormat(b, time.RFC3339)
	ms := utc.Nanosecond() / 1e6
	return append(b[:len(b)-1], '.', byte('0'+ms/100), byte('0'+ms/10%10), byte('0'+ms%10), 'Z')
}
