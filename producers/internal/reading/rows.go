package reading

import (
	"cmp"
	"iter"
	"unicode/utf8"

	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/table"
	"github.com/muster-dispatch/muster/schemas"
)

// Row is an event, or why a row is not one.
type Row struct {
	Line  int           // where the row starts, from 1
	Event schemas.Event // beside Err, the type and id if they could be read
	Err   error
}

// Layout says what a file's columns mean.
type Layout struct {
	Rate func(cells []string) table.Rating
	// Bind gives a new Convert for each pass. A survey's pass runs in the middle
	// of another's row, so two must share no state.
	Bind func(Table) (Convert, error)
	// Foreign says that JSON objects are rows of a table, not events.
	Foreign bool
}

// Table is what a Layout may know of a file before its first row.
type Table struct {
	Header []string
	Warn   func(string) // puts the line in hand before the message
	// Sample reads the first rows below the header.
	Sample func() [][]string
	// Locale is what the pass reads times and numbers with. It is nil in a survey.
	Locale *locale.Reader
}

// Convert makes an event of a table's nth row, counted from 1. It may change cells.
type Convert func(p *schemas.Parser, n int, cells []string) (schemas.Event, error)

// pass reads the file once through. If survey is not nil, it shows it every
// cell, and warns of nothing. Beside an error, the Row gives the line.
type pass func(p *schemas.Parser, survey *locale.Evidence) iter.Seq2[Row, error]

// Rows gives each row in the file's order. An error, which names the file,
// ends the sequence: the rest cannot be read, or not without a flag.
func (f *File) Rows(layout Layout) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		spelling := &locale.Reader{Options: f.locale, NoFlags: f.body}
		read, err := f.choosePass(layout, spelling)
		if err != nil {
			yield(Row{}, err)
		}
		if read == nil {
			return
		}
		spelling.Survey = func(e *locale.Evidence) {
			// The evidence gathers as the rows go by. Their faults will be met again.
			read(&schemas.Parser{Time: e.Time, Number: e.Number}, e)(func(Row, error) bool { return true })
		}
		for row, err := range read(&schemas.Parser{Now: f.now, Time: spelling.Time, Number: spelling.Number}, nil) {
			if err == nil && spelling.Unsettled != nil {
				// A survey that was interrupted settles nothing.
				err = cmp.Or[error](f.content.ctx.Err(), spelling.Unsettled)
			}
			if err != nil {
				yield(Row{Line: row.Line}, f.At(row.Line, err))
				return
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}

// choosePass gives nil for a file with no rows.
func (f *File) choosePass(layout Layout, spelling *locale.Reader) (pass, error) {
	var s *sheet
	var err error
	switch {
	case jsonObjects(f.text()) == nil:
		s, err = f.findSheet(layout)
	case layout.Foreign:
		s, err = f.flattened()
	default:
		spelling.UsualPoint = true
		return f.jsonPass, nil
	}
	if s == nil {
		return nil, err
	}
	spelling.UsualPoint = s.usualPoint
	return f.tablePass(s, layout, spelling), nil
}

// objects gives the file's JSON objects in UTF-8.
func (f *File) objects() objects {
	return func(yield func(object, error) bool) {
		all := jsonObjects(f.text())
		if all == nil { // it was JSON a moment ago
			all = lined(f.text())
		}
		for o, err := range all {
			if err == nil && o.err == nil && (f.charset.converted || !utf8.Valid(o.text)) {
				var text string
				text, o.err, err = f.mend(o.line, string(o.text))
				o.text = []byte(text)
			}
			if !yield(o, err) || err != nil {
				return
			}
		}
	}
}

func (f *File) jsonPass(p *schemas.Parser, _ *locale.Evidence) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for o, err := range f.objects() {
			row := Row{Line: o.line, Err: o.err}
			if err == nil && row.Err == nil {
				row.Event, row.Err = p.JSON(o.text)
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

func (f *File) tablePass(s *sheet, layout Layout, spelling *locale.Reader) pass {
	return func(p *schemas.Parser, survey *locale.Evidence) iter.Seq2[Row, error] {
		return func(yield func(Row, error) bool) {
			line, n := s.header.Line, 0
			warn := func(message string) {
				if survey == nil {
					f.warn(line, message)
				}
			}
			t := Table{Header: s.header.Cells, Warn: warn, Sample: s.sample}
			if survey == nil {
				t.Locale = spelling
			}
			convert, err := layout.Bind(t)
			if err != nil {
				yield(Row{Line: line}, err)
				return
			}
			for r, err := range s.rows {
				line, n = r.Line, n+1
				if survey != nil {
					survey.Cells(r.Cells...)
				}
				if r.Unended && len(r.Cells) < len(s.header.Cells) {
					warn("the last row has fewer cells than the header and no line end; is the file cut short?")
				}
				row := Row{Line: line, Err: r.Err}
				if err == nil && row.Err == nil {
					row.Event, row.Err = convert(p, n, r.Cells)
				}
				if !yield(row, err) {
					return
				}
			}
		}
	}
}
