package compare

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/terminal"
)

// table is a Report in words, for people. Text and HTML both show it.
type table struct {
	Headings []string
	Names    int // how many leading columns are names, not figures
	Lines    []line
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

func (r *Report) table() table {
	t := table{Headings: []string{"algorithm"}}
	if r.Varied != "" {
		t.Headings = []string{r.Varied, "algorithm"}
	}
	t.Names = len(t.Headings)
	for i, m := range measures {
		t.Headings = append(t.Headings, m.heading)
		if i == 0 {
			t.Headings = append(t.Headings, "of top")
		}
	}
	for i, row := range r.Rows {
		l := line{Refused: row.Refused, Opens: i > 0 && row.Value != r.Rows[i-1].Value}
		l.Cells = []cell{{Text: row.Value}, {Text: row.Algorithm}}[2-t.Names:]
		if row.Figures != nil {
			l.Cells = append(l.Cells, r.figureCells(row)...)
			t.Notes = append(t.Notes, r.notes(row)...)
		}
		t.Lines = append(t.Lines, l)
	}
	return t
}

func (r *Report) figureCells(row Row) []cell {
	var cells []cell
	for i, m := range measures {
		value, top := m.of(row.Figures), r.top(row, m)
		cells = append(cells, cell{m.format(value), m.better == higher && value == top && top > 0})
		if i == 0 && top > 0 {
			cells = append(cells, cell{Text: percent(value / top)})
		} else if i == 0 {
			cells = append(cells, cell{Text: "-"})
		}
	}
	return cells
}

// top is the highest figure in row's case.
func (r *Report) top(row Row, m measure) float64 {
	top := m.of(row.Figures)
	for _, other := range r.Rows {
		if other.Value == row.Value && other.Figures != nil {
			top = max(top, m.of(other.Figures))
		}
	}
	return top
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
