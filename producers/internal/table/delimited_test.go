package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/muster-dispatch/muster/schemas"
)

func show(rows Rows) string {
	var lines []string
	for row, err := range rows {
		switch {
		case err != nil:
			lines = append(lines, fmt.Sprintf("%d stop: %v", row.Line, err))
		case row.Err != nil:
			lines = append(lines, fmt.Sprintf("%d bad: %v", row.Line, row.Err))
		default:
			lines = append(lines, fmt.Sprintf("%d %q", row.Line, row.Cells))
		}
	}
	return strings.Join(lines, "\n")
}

func commas(text string) Rows {
	return Delimited(func() io.Reader { return strings.NewReader(text) }, ',')
}

func TestDelimited(t *testing.T) {
	long := strings.Repeat("x", schemas.MaxEventBytes+3)
	for text, want := range map[string]string{
		"a, b ,\r\n\n , ,\rc":               `1 ["a" "b" ""]` + "\n" + `4 ["c"]`,
		`"a,""b""" , " c "," "`:             `1 ["a,\"b\"" " c " ""]`,
		"\"a\r\nb\",5\" pipe\nc":            `1 ["a\r\nb" "5\" pipe"]` + "\n" + `3 ["c"]`,
		"```csv\na\x00\n```":                `2 ["a"]`,
		"\"a\"b\nc":                         "1 bad: " + errAfterQuote.Error() + "\n" + `2 ["c"]`,
		"a\n\"b\nc\n":                       `1 ["a"]` + "\n2 stop: " + ErrUnclosed.Error(),
		"\"a\nb\n\"c\"\nd":                  "1 stop: " + ErrUnclosed.Error(),
		long + "\nb":                        "1 bad: " + ErrLong.Error() + "\n" + `2 ["b"]`,
		strings.Repeat(",", 5000) + "a\nb":  "1 bad: " + errWide.Error() + "\n" + `2 ["b"]`,
		`"` + strings.Repeat("ab\n", 1<<18): "1 stop: " + ErrUnclosed.Error(),
	} {
		if got := show(commas(text)); got != want {
			t.Errorf("%.40q gave\n%.200s\nwant\n%s", text, got, want)
		}
	}
}

func TestDelimitedReadsWhatEncodingCSVWrites(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", ",", `"`, "\n", "\r", "\r\n", " ", ";"}
	var want [][]string
	for range 500 {
		row := make([]string, 1+r.IntN(4))
		for i := range row {
			for range r.IntN(5) {
				row[i] += pieces[r.IntN(len(pieces))]
			}
			row[i] += "z"
		}
		want = append(want, row)
	}
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(want); err != nil {
		t.Fatal(err)
	}
	var got [][]string
	for row, err := range commas(text.String()) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, row.Cells)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func FuzzLines(f *testing.F) {
	for _, text := range []string{"", "a\r", "\r\r\n\n\r", "a\rb\nc\r\nd", strings.Repeat("x", 1023) + "\r\ny", strings.Repeat("x", 1023) + "\ry"} {
		f.Add(text)
	}
	line := regexp.MustCompile(`[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+`)
	f.Fuzz(func(t *testing.T, text string) {
		for _, in := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			var got []string
			lines := NewLines(in)
			for l, err := lines.Next(); !errors.Is(err, io.EOF); l, err = lines.Next() {
				got = append(got, string(l))
			}
			if want := line.FindAllString(text, -1); !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	})
}
