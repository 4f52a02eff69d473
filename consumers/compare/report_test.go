package compare

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func render(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var b strings.Builder
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func sampleReport() *Report {
	return &Report{Title: "day.jsonl", Settings: "--round 1m0s", Rows: []Row{
		{Algorithm: "best", Figures: &Figures{
			Utility: 12345.678, Tasks: 200, Assigned: 150, Km: 432.1, MedianWaitS: 90, P95WaitS: 1800, WallS: 1.5, SolvingS: 1.2, CPUS: 2.5, MemoryBytes: 12e6,
		}},
		{Algorithm: "greedy", Figures: &Figures{
			Utility: -250, Tasks: 200, Assigned: 50, Km: 99, WallS: 0.02, CPUS: 0.02, LeftAlone: map[string]float64{"has prerequisites": 12},
		}},
		{Algorithm: "dasc-exact", Refused: "too large"},
	}}
}

func TestText(t *testing.T) {
	want := `day.jsonl
--round 1m0s

algorithm     utility  of top  rank  assigned     km  median wait  p95 wait   time  solving    CPU   memory
best        12,345.68  100.0%     1     75.0%  432.1       90.0 s  30.0 min  1.5 s    1.2 s  2.5 s  12.0 MB
greedy        -250.00   -2.0%     2     25.0%   99.0          0 s       0 s  20 ms      0 s  20 ms   0.0 MB
dasc-exact  refused: too large

best wins with a utility of 12,345.68: 12,595.68 more than greedy.

Rows are ranked by utility: the tasks' budgets, less pay, plus satisfaction. "Of top" is a row's utility as a share of the highest.
greedy left alone tasks that it cannot handle: has prerequisites (12)
`
	r := sampleReport()
	slices.Reverse(r.Rows)
	if got := render(t, r.WriteText); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestCSV(t *testing.T) {
	want := `algorithm,utility,tasks,assigned,assigned_share,rejected,km,median_wait_s,p95_wait_s,wall_s,solving_s,cpu_s,memory_bytes,left_alone,refused
best,12345.678,200,150,0.75,0,432.1,90,1800,1.5,1.2,2.5,12000000,,
greedy,-250,200,50,0.25,0,99,0,0,0.02,0,0.02,0,has prerequisites (12),
dasc-exact,,,,,,,,,,,,,,too large
`
	if got := render(t, sampleReport().WriteCSV); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestJSONHoldsTheWholeReport(t *testing.T) {
	var got struct {
		Version int
		Report
	}
	if err := json.Unmarshal([]byte(render(t, sampleReport().WriteJSON)), &got); err != nil {
		t.Fatal(err)
	}
	if got.Version != 1 || !reflect.DeepEqual(&got.Report, sampleReport()) {
		t.Errorf("got %+v", got)
	}
}

func TestHTMLDrawsEveryMeasure(t *testing.T) {
	bars := render(t, sampleReport().WriteHTML)
	if got, want := strings.Count(bars, "<rect"), 3*len(measures); got != want {
		t.Errorf("%d bars, want %d", got, want)
	}
	lines := render(t, variedReport("workers", "10", "20", "40").WriteHTML)
	if got, want := strings.Count(lines, `class="mark" transform`), 2*3*len(measures); got != want {
		t.Errorf("%d points, want %d", got, want)
	}
	for _, unwanted := range []string{"NaN", "Inf", "ZgotmplZ", "http:", "https:", "src="} {
		if strings.Contains(bars+lines, unwanted) {
			t.Errorf("a page has %q", unwanted)
		}
	}
}

func variedReport(parameter string, values ...string) *Report {
	r := &Report{Varied: parameter}
	for _, value := range values {
		for _, row := range sampleReport().Rows {
			row.Value = value
			r.Rows = append(r.Rows, row)
		}
	}
	return r
}

func TestUsersTextStaysText(t *testing.T) {
	const text = "=1+1 <script>\x1b[2J"
	r := variedReport(text, text, "-5")
	r.Title, r.Settings, r.Rows[2].Refused = text, text, text
	if strings.Contains(render(t, r.WriteText), "\x1b") {
		t.Error("the text has an escape")
	}
	if strings.Contains(render(t, r.WriteHTML), "<script") {
		t.Error("the page has a script")
	}
	records, err := csv.NewReader(strings.NewReader(render(t, r.WriteCSV))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	got := []string{records[0][0], records[1][0], records[3][len(records[3])-1], records[4][0]}
	if want := []string{"'" + text, "'" + text, "'" + text, "-5"}; !reflect.DeepEqual(got, want) {
		t.Errorf("cells are %q, want %q", got, want)
	}
}
