package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

const (
	header = "type,id,time,x,y,budget\n"
	left   = `{"type":"worker_left","id":"w","time":0}`
)

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		content, want string
		skippable     bool
	}{
		{header + "task,a,0,1,1,-5\ntask,b,0,1,,5\n", "stdin:2: budget: -5 is negative (task \"a\")\nstdin:3: y: missing, though x is given (task \"b\")\n2 bad rows; --skip-bad", true},
		{header + strings.Repeat("task,a,0,1,1,?\n", 30), "stopped at 25 bad rows", true},
		{header + "task,a,0,1,1,\ntask,b,0,1,1,5,\n", "stdin:3: the row has 7 cells and the header 6", true},
		{"type,id,time,x,y,skills\ntask,a,0,1,1,#N/A\n", `stdin:2: skills: "#N/A" is a spreadsheet's error`, true},
		{left[:20] + "\n" + left, "stdin:1: not valid JSON", true},
		{left[20:] + "\n" + left, "stdin:1: not valid JSON", true},
		{"[\n" + left + ",\n7,\n[1]]", "stdin:3: not valid JSON: found '7'", true},
		{"[" + strings.Repeat("[", 1<<20) + strings.Repeat("]", 1<<20) + "]", "larger than the limit of 512 KiB", true},
		{left + "\n" + strings.Repeat("x", 1<<20) + "\n" + left, "stdin:2: the row is larger than the limit", true},
		{"[" + left + ",\n", "stdin:2: not valid JSON: the text ends before the array does", false},
		{"[{\"id\":\"w\n},\n" + left + "]", "stdin:1: not valid JSON: a quote or a bracket opens here", false},
		{header + "task,a,3/4/2025 1:00,1,1,\n", `stdin:2: time: the date "3/4/2025 1:00" is ambiguous`, false},
		{header + "task,a,2025-04-03 1:00,1,1,\n", "--tz", false},
		{header + "task,a,0,1,1,\"1,500\"\n", `stdin:2: budget: "1,500" is ambiguous: it may be 1500 or 1.5`, false},
		{"Order,Created,Latitude\n1,2,3\n", "stdin:1: the header has no column for type or id or time; muster import", false},
		{"hello\n", "neither JSON nor a table", false},
		{"type,id,time,lng,longitude\n", `two columns give lon: "lng" and "longitude"`, false},
		{gzipped(example("omata-party.jsonl"))[:200], "damaged or cut short", false},
		{gzipped(left + strings.Repeat("\n"+strings.Repeat(" ", 1<<16), 300)), "more than the limit of 200 times its size", false},
		{gzipped(gzipped(left)), "unpack it first", false},
		{"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV", false},
		{"PK\x03\x04junk", "a damaged zip", false},
		{"Obj\x01", "an Avro container", false},
		{"\x7fELF\x02\x01\x00\x00", "binary data", false},
	} {
		if got := read(t, c.content, Options{}); !strings.Contains(got.err, c.want) {
			t.Errorf("%.60q\ngave %+v\nwant %s", c.content, got, c.want)
		}
		if got := read(t, c.content, Options{SkipBad: true}); (got.err == "" && strings.HasPrefix(got.warnings, "skipped stdin:")) != c.skippable {
			t.Errorf("%.60q with SkipBad gave %+v", c.content, got)
		}
	}
}

func TestWarnings(t *testing.T) {
	for content, want := range map[string]string{
		"":                      "stdin: the file has no events\n",
		left + "\n" + left:      "",
		header + "task,a,0,1,1": "stdin:2: the last row has fewer cells than the header and no line end; is the file cut short?\n",
		"type,id,time,budgt\n" + "worker_left,a,0,\n":                   "stdin:1: the unknown column \"budgt\" is ignored; the nearest field is budget\n",
		"type,id,time,remarks\n" + "worker_left,a,0,#N/A\n":             "stdin:1: the unknown column \"remarks\" is ignored\n",
		"type,id,time,x,y,skills\ntask,a,0,1,1,gas;oil\n":               "stdin:2: skills: \"gas;oil\" is read as one name; a list is written a|b\n",
		"type,id,time,worker\ntask_declined,t,0,a\ntask_declined,t,0,b": "",
		header + "task,a,5,1,1,7\ntask,a,6,1,1,9\ntask,a,5,1,1,8\n":     "stdin:4: task \"a\" has two different events with the same time, 1970-01-01T00:00:05.000Z (the other is at stdin:2); only one is used, whatever their order\n",
	} {
		got := read(t, content, Options{})
		if rows := max(strings.Count(content, "task,"), strings.Count(content, "_left"), strings.Count(content, "_declined")); got.warnings != want || strings.Count(got.events, "\n") != rows {
			t.Errorf("%q gave %+v", content, got)
		}
	}
}

func TestAStrayPlaceCostsOnlyItsRow(t *testing.T) {
	const content = "type,id,time,x,y,latitude,lng\ntask,a,0,,,1,1\ntask,b,1,1,1,,\ntask,c,2,9,1,,\nworker_left,d,3\n"
	if got := read(t, content, Options{}); !strings.Contains(got.err, "stdin:2: lat: plane and earth are mixed") {
		t.Errorf("%+v", got)
	}
	source := must(Open(t.Context(), []string{"-"}, Options{Stdin: strings.NewReader(content), SkipBad: true}))
	defer source.Close()
	if ids := idsOf(t, source); !slices.Equal(ids, []string{"b", "c", "d"}) || source.Count() != 3 || source.Skipped() != 1 {
		t.Errorf("events %v, count %d, skipped %d", ids, source.Count(), source.Skipped())
	}
	got := read(t, content, Options{Area: must(schemas.ParseArea("plane:0,0,5,5"))})
	if !strings.Contains(got.err, "stdin:4: x: (9, 1) is outside the service area") {
		t.Errorf("%+v", got)
	}
}

func idsOf(t *testing.T, s *Source) (ids []string) {
	t.Helper()
	for e, err := range s.Events() {
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, e.ID)
	}
	return ids
}

func TestSeveralFilesAndAnArchive(t *testing.T) {
	var paths []string
	var size int64
	for i, content := range []string{header + "task,c,3,1,1,\ntask,a,1,1,1,\n", gzipped(header + "task,d,4,1,1,\n"), "Obj\x01b"} {
		paths = append(paths, filepath.Join(t.TempDir(), strconv.Itoa(i)))
		must(0, os.WriteFile(paths[i], []byte(content), 0o600))
		size += int64(len(content))
	}
	var progress [2]int64
	source := must(Open(t.Context(), paths, Options{
		Progress: func(done, total int64) { progress = [2]int64{done, total} },
		Archive: func(_ context.Context, file io.Reader) iter.Seq2[schemas.Event, error] {
			return func(yield func(schemas.Event, error) bool) {
				yield(schemas.Event{Type: schemas.WorkerLeft, ID: string(must(io.ReadAll(file))[4:]), Time: 2000}, nil)
			}
		},
	}))
	defer source.Close()
	for range 2 {
		if ids := idsOf(t, source); !slices.Equal(ids, []string{"a", "b", "c", "d"}) || progress != [2]int64{size, size} {
			t.Errorf("events %v, progress %v of %d", ids, progress, size)
		}
	}
	for path, want := range map[string]string{t.TempDir(): "is a folder", "absent.csv": "absent.csv: no such file"} {
		if _, err := Open(t.Context(), []string{path}, Options{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestCancelWhileAPipeIsSilent(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	in, out := io.Pipe()
	defer out.Close()
	go func() {
		_, _ = io.WriteString(out, left+"\n")
		cancel()
	}()
	if _, err := Open(ctx, []string{"-"}, Options{Stdin: in}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSorterIsAStableSort(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, timeOf := range map[string]func(i int) int{
		"in order": func(i int) int { return i / 3 }, "reversed": func(i int) int { return -i / 3 }, "shuffled": func(int) int { return r.IntN(500) },
	} {
		source := &Source{sorter: sorter{batchBytes: 20_000}}
		events := make([]schemas.Event, 20_000)
		for i := range events {
			events[i] = schemas.Event{Type: schemas.WorkerLeft, ID: strconv.Itoa(i), Time: schemas.Time(timeOf(i))}
			must(0, source.sorter.add(&events[i], 0, origin{}))
		}
		must(0, source.sorter.finish())
		slices.SortStableFunc(events, func(a, b schemas.Event) int { return cmp.Compare(a.Time, b.Time) })
		if !slices.EqualFunc(idsOf(t, source), events, func(id string, e schemas.Event) bool { return id == e.ID }) {
			t.Errorf("%s: the order differs", name)
		}
		if runs := len(source.sorter.runs); (runs == 1) != (name == "in order") {
			t.Errorf("%s: %d runs", name, runs)
		}
		must(0, source.Close())
	}
}

func TestRowsOfABody(t *testing.T) {
	for body, want := range map[string]string{
		"": "",
		"{\n\"type\":\"worker_left\",\"id\":7\n}":                      "1 7 9000 <nil>;",
		"[" + left + `,{"id":"b"}]`:                                    "1 w 0 <nil>;1 b 0 type: missing;",
		left + "\n{oops\n" + left:                                      "1 w 0 <nil>;2  0 not valid JSON: found 'o' at byte 2, where a name in double quotes should be;3 w 0 <nil>;",
		"type;id\nworker_left;a\nworker_left;\xe9":                     `2 a 9000 <nil>;3 ` + "\xe9" + ` 9000 id: "\xe9" is not valid UTF-8;`,
		"type,id,time\nworker_left,a,2026-01-05 8:00\nworker_left,b,1": `2 a 0 time: "2026-01-05 8:00" is a local time with no time zone; write it as 2026-01-05T17:00:00Z or with an offset;3 b 1000 <nil>;`,
		"[" + left:    "1 w 0 <nil>;line 1: not valid JSON: the text ends before the array does",
		gzipped(left): "line 1: this is compressed where text should be; unpack it first",
		strings.Repeat(" ", schemas.MaxRequestBytes+1): "the request is larger than the limit of 16 MiB",
	} {
		got := ""
		for row, err := range Rows(strings.NewReader(body), schemas.Some[schemas.Time](9000), nil) {
			if err != nil {
				got += err.Error()
			} else {
				got += fmt.Sprintf("%d %s %d %v;", row.Line, row.Event.ID, row.Event.Time, row.Err)
			}
		}
		if got != want {
			t.Errorf("%.60q\ngave %s\nwant %s", body, got, want)
		}
	}
}

// FuzzOpen holds that whatever is read from any bytes reads again as itself.
func FuzzOpen(f *testing.F) {
	csv, jsonl := example("omata-party.csv"), example("declined.jsonl")
	for _, change := range anyText {
		f.Add(change(csv))
		f.Add(change(jsonl))
	}
	for _, seed := range []string{semicolons(csv), indented(asArray(jsonl)), header + "task,Zo\xeb,3/4/25 1:00,\"1,5\",1.234,$5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		got := read(t, content, Options{SkipBad: true, Format: Format{TZ: "+01:00"}})
		if again := read(t, got.events, Options{}); again.events != got.events {
			t.Errorf("%+v became %+v", got, again)
		}
	})
}

func BenchmarkOpenAndReplay(b *testing.B) {
	const events = 50_000
	var lines, rows strings.Builder
	rows.WriteString("type,id,time,x,y,skills,budget,expires_at\n")
	for i := range int64(events) {
		values := []any{i, 1767571200000 + i*500, float64(i%997) / 7, float64(i%991) / 8, 1767571800000 + i*500}
		fmt.Fprintf(&lines, `{"type":"task","id":"t%d","time":%d,"x":%.4f,"y":%.4f,"skills":["a","b"],"budget":10,"expires_at":%d}`+"\n", values...)
		fmt.Fprintf(&rows, "task,t%d,%d,%.4f,%.4f,a|b,10,%d\n", values...)
	}
	for name, content := range map[string]string{"json": lines.String(), "csv": rows.String()} {
		path := filepath.Join(b.TempDir(), name)
		must(0, os.WriteFile(path, []byte(content), 0o600))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				source := must(Open(b.Context(), []string{path}, Options{}))
				for _, err := range source.Events() {
					must(0, err)
				}
				must(0, source.Close())
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*events), "ns/event")
		})
	}
}
