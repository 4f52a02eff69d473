package files

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(name string) string { return string(must(os.ReadFile("../../testdata/examples/" + name))) }

// outcome is what came of opening a file.
type outcome struct{ events, warnings, err string }

func read(t testing.TB, content string, o Options) (got outcome) {
	t.Helper()
	o.Stdin = strings.NewReader(content)
	o.Warn = func(message string) { got.warnings += message + "\n" }
	source, err := Open(t.Context(), []string{"-"}, o)
	if err != nil {
		got.err = err.Error()
		return got
	}
	defer source.Close()
	var text []byte
	for e, err := range source.Events() {
		if err != nil {
			t.Fatal(err)
		}
		text = append(e.AppendJSON(text), '\n')
	}
	got.events = string(text)
	return got
}

type change = func(string) string

func replace(pairs ...string) change { return strings.NewReplacer(pairs...).Replace }

func rewrite(pattern, with string) change {
	return func(s string) string { return regexp.MustCompile(pattern).ReplaceAllString(s, with) }
}

func encode(e encoding.Encoding) change {
	return func(s string) string { return must(e.NewEncoder().String(s)) }
}

func then(changes ...change) change {
	return func(s string) string {
		for _, c := range changes {
			s = c(s)
		}
		return s
	}
}

func around(before, after string) change { return func(s string) string { return before + s + after } }

func gzipped(s string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write([]byte(s)))
	must(0, w.Close())
	return packed.String()
}

// workbook saves CSV as a spreadsheet would, with numbers and dates as such,
// behind a sheet of notes.
func workbook(csv string) string {
	book := excelize.NewFile()
	must(0, book.SetCellValue("Sheet1", "A1", "Notes"))
	must(book.NewSheet("Events"))
	for y, line := range strings.Split(csv, "\n") {
		for x, cell := range strings.Split(line, ",") {
			var value any = cell
			if n, err := strconv.ParseFloat(cell, 64); err == nil {
				value = n
			} else if at, err := time.Parse(time.RFC3339, cell); err == nil {
				value = at
			}
			must(0, book.SetCellValue("Events", must(excelize.CoordinatesToCellName(x+2, y+3)), value))
		}
	}
	return must(book.WriteToBuffer()).String()
}

var (
	semicolons = replace(",", ";", "0.1", "0,1")
	anyText    = map[string]change{
		"byte-order mark":  around("\ufeff", ""),
		"UTF-16":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16, unmarked": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":           encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"blank lines":      replace("\n", "\n  \n\n"),
		"no last line end": strings.TrimSpace,
		"fence":            around("```text\n", "```\n"),
		"gzip":             gzipped,
		"offsets":          replace("T17:", " 22:", "T18:", " 23:", ":00Z", ":00+0500"),
		"loose types":      replace("worker", " Worker "),
	}
	asArray = then(strings.TrimSpace, replace("\n", ",\n"), around("[", "]"))
)

func indented(text string) string {
	var out bytes.Buffer
	must(0, json.Indent(&out, []byte(text), "", "  "))
	return out.String()
}

func sameAsClean(t *testing.T, name string, o Options, variants map[string]change) {
	t.Helper()
	clean := example(name)
	want := read(t, clean, Options{})
	if strings.Count(want.events, "\n") != 9 {
		t.Fatalf("the clean file gives %+v", want)
	}
	for variant, change := range variants {
		if got := read(t, change(clean), o); got != want {
			t.Errorf("%s, %s: %+v", name, variant, got)
		}
	}
}

func TestJSONAsSaved(t *testing.T) {
	sameAsClean(t, "omata-party.jsonl", Options{}, anyText)
	sameAsClean(t, "omata-party.jsonl", Options{}, map[string]change{
		"array":             asArray,
		"array on one line": then(asArray, replace("\n", "")),
		"indented array":    then(asArray, indented, replace("\n", "\r\n")),
		"indented objects":  then(asArray, indented, func(s string) string { return strings.Trim(s, "[]") }),
		"comment":           then(asArray, around("// a day\n", "")),
		"numbers as text":   rewrite(`":([\d.]+)([,}])`, `":"$1"$2`),
		"reversed": func(s string) string {
			lines := strings.Split(s, "\n")
			slices.Reverse(lines)
			return strings.Join(lines, "\n")
		},
	})
}

func TestTablesAsSaved(t *testing.T) {
	sameAsClean(t, "omata-party.csv", Options{}, anyText)
	sameAsClean(t, "omata-party.csv", Options{}, map[string]change{
		"semicolons":         semicolons,
		"thousands points":   then(semicolons, replace("86400", "86.400")),
		"thousands commas":   replace("86400", `"86,400"`),
		"tabs":               replace(",", "\t"),
		"spaces":             replace(",", " , "),
		"quotes":             rewrite(`[^,\n]+`, `"$0"`),
		"title":              around("Orders; by type, \"all\"\n\nTime:,today\n", ",,,\n"),
		"title in brackets":  around("[Export]\n", ""),
		"sep line":           then(semicolons, around("sep=;\n", "")),
		"header as words":    replace("type,id,time", "Event Type,ID,Timestamp", "cost_per_km", "Cost per km", "duration_s", "Duration (s)", "leaves_at", "leavesAt"),
		"header repeated":    func(s string) string { return s + "\ufeff" + s[:strings.Index(s, "\n")+1] },
		"rows end in commas": then(replace("\n", ",\n"), replace("duration_s,", "duration_s")),
		"short rows":         replace(",,,\n", "\n"),
		"null":               replace(",,,,", `,null,NULL,\N,`),
	})
	sameAsClean(t, "omata-party.csv", Options{Format: Format{TZ: "UTC", DateOrder: "dmy"}}, map[string]change{
		"workbook":  workbook,
		"day first": replace("2026-01-05T", "5/1/2026 ", "Z", ""),
	})
}

func TestCodePages(t *testing.T) {
	const row = "type,id,time\nworker_left,plain,0\nworker_left,%s,1\n"
	for _, c := range []struct {
		id, name string
		page     encoding.Encoding
		guessed  bool
	}{
		{"Conceição d’Ávila", "cp1252", charmap.Windows1252, true},
		{"Иван", "windows-1251", charmap.Windows1251, false},
		{"张伟", "GBK", simplifiedchinese.GBK, false},
		{"サトウ", "cp932", japanese.ShiftJIS, false},
	} {
		clean := fmt.Sprintf(row, c.id)
		want, saved := read(t, clean, Options{}), encode(c.page)(clean)
		if got := read(t, saved, Options{Format: Format{Encoding: c.name}}); got != want {
			t.Errorf("%s, named: %+v", c.name, got)
		}
		got := read(t, saved, Options{SkipBad: true})
		if (got.events == want.events) != c.guessed || !strings.Contains(got.err+got.warnings, "stdin:3: ") || !strings.Contains(got.err+got.warnings, "--encoding") {
			t.Errorf("%s, not named: %+v", c.name, got)
		}
	}
	got := read(t, fmt.Sprintf(row, "Zoë")+"worker_left,Zo\xeb,2\n", Options{SkipBad: true})
	if !strings.Contains(got.events, "Zoë") || !strings.Contains(got.warnings, `stdin:4: id: "Zo\xeb" is not valid UTF-8`) {
		t.Errorf("a stray byte: %+v", got)
	}
}
