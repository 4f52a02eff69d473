package terminal

import (
	"strconv"
	"strings"
)

// Count writes n with its thousands set apart: 12,345.
func Count[N ~int | ~int64](n N) string { return group(strconv.FormatInt(int64(n), 10)) }

// Amount writes x to the given decimals with its thousands set apart: 12,345.60.
func Amount(x float64, decimals int) string { return group(strconv.FormatFloat(x, 'f', decimals, 64)) }

func group(number string) string {
	end := strings.IndexByte(number+".", '.')
	first := len(number) - len(strings.TrimPrefix(number, "-"))
	for i := end - 3; i > first; i -= 3 {
		number = number[:i] + "," + number[i:]
	}
	return number
}
