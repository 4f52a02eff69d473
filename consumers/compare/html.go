package compare

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/muster-dispatch/muster/consumers/compare/internal/chart"
)

//go:embed report.html
var pageSource string

var pageTemplate = template.Must(template.New("report").Parse(pageSource))

type page struct {
	*Report
	Table  table
	Legend []chart.Series
	Bars   []chart.Bars
	Lines  []chart.Lines
}

// WriteHTML writes one page that needs no script and no other file. It has a
// chart for each measure: bars, or lines against the varied parameter.
func (r *Report) WriteHTML(w io.Writer) error {
	p := page{Report: r, Table: r.table()}
	var names, values []string
	for _, row := range slices.Concat(r.rankings()...) {
		names, values = appendNew(names, row.Algorithm), appendNew(values, row.Value)
	}
	for _, m := range measures {
		series := chart.NewSeries(names, len(values))
		for _, row := range r.Rows {
			figure := math.NaN()
			if row.Figures != nil {
				figure = m.of(row.Figures)
			}
			series[slices.Index(names, row.Algorithm)].Values[slices.Index(values, row.Value)] = figure
		}
		if len(values) > 1 {
			p.Legend = series
			p.Lines = append(p.Lines, chart.NewLines(m.heading, r.Varied, values, series, m.format, m.unit))
		} else {
			p.Bars = append(p.Bars, chart.NewBars(m.heading, series, m.format))
		}
	}
	return pageTemplate.Execute(w, p)
}

func appendNew(list []string, s string) []string {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}
