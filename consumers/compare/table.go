package compare

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/internal/terminal"
)

// table is a Report in words, for people. Text and HTML both show it.
type table struct {
	Headings []string
	Names    int // how many leading columns are names, not figures
	Lines    []line
	Verdicts []string // who won each case
	Notes    []string
}

type line struct {
	Cells   []cell // only the names, if Refused
	Refused string
	Opens   bool // is the first of a case after another
}

type cell struct {
	Text string
	Best bool
}

// keyNote explains the columns that decide the order of the rows.
const keyNote = `Rows are ranked by utility: the tasks' budgets, less pay, plus satisfaction. "Of top" is a row's utility as a share of the highest.`

func (r *Report) table() table {
	t := table{Headings: []string{"algorithm"}, Notes: []string{keyNote}}
	if r.Varied != "" {
		t.Headings = []string{r.Varied, "algorithm"}
	}
	t.Names = len(t.Headings)
	for i, m := range measures {
		t.Headings = append(t.Headings, m.heading)
		if i == 0 {
			t.Headings = append(t.Headings, "of top", "rank")
		}
	}
	for _, c := range r.rankings() {
		if verdict := c.verdict(); verdict != "" && r.Varied != "" {
			t.Verdicts = append(t.Verdicts, fmt.Sprintf("At %s %s, %s", r.Varied, c[0].Value, verdict))
		} else if verdict != "" {
			t.Verdicts = append(t.Verdicts, verdict)
		}
		for i, row := range c {
			l := line{Refused: row.Refused, Opens: i == 0 && len(t.Lines) > 0}
			l.Cells = []cell{{Text: row.Value}, {Text: row.Algorithm}}[2-t.Names:]
			if row.Figures != nil {
				l.Cells = append(l.Cells, c.figureCells(row)...)
				t.Notes = append(t.Notes, r.notes(row)...)
			}
			t.Lines = append(t.Lines, l)
		}
	}
	return t
}

func (c ranking) figureCells(row Row) []cell {
	var cells []cell
	for i, m := range measures {
		value, top := m.of(row.Figures), c.top(m)
		cells = append(cells, cell{m.format(value), m.better == higher && value == top && top > 0})
		if i == 0 {
			ofTop := "-"
			if top > 0 {
				ofTop = percent(value / top)
			}
			cells = append(cells, cell{Text: ofTop}, cell{Text: strconv.Itoa(c.rank(row))})
		}
	}
	return cells
}

// notes tells of input that a row's figures do not reflect.
func (r *Report) notes(row Row) []string {
	who := row.Algorithm
	if r.Varied != "" {
		who += fmt.Sprintf(" (%s %s)", r.Varied, row.Value)
	}
	var notes []string
	if len(row.LeftAlone) > 0 {
		notes = append(notes, who+" left alone tasks that it cannot handle: "+row.leftAloneText())
	}
	if row.Rejected > 0 {
		notes = append(notes, fmt.Sprintf("%s: the market rejected events (%s); muster run names them", who, meanCount(row.Rejected)))
	}
	return notes
}

func (f *Figures) leftAloneText() string {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(f.LeftAlone)) {
		parts = append(parts, fmt.Sprintf("%s (%s)", reason, meanCount(f.LeftAlone[reason])))
	}
	return strings.Join(parts, "; ")
}

func meanCount(n float64) string { return strings.TrimSuffix(terminal.Amount(n, 1), ".0") }
