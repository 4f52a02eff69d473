package reading

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/table"
)

// sheet is one way of seeing the file as a table: a workbook's sheet, or text
// split at one separator.
type sheet struct {
	name       string // in a workbook
	header     table.Header
	rows       table.Rows
	usualPoint bool
}

// sample gives the first rows that can be read. Their faults are reported when they are read again.
func (s *sheet) sample() (rows [][]string) {
	const sampleRows = 200
	for row, err := range s.rows {
		if err != nil || len(rows) == sampleRows {
			break
		}
		if row.Err == nil {
			rows = append(rows, row.Cells)
		}
	}
	return rows
}

// findSheet gives the sheet with the best header, with the rows below that, or
// nil if the file has no rows.
func (f *File) findSheet(layout Layout) (*sheet, error) {
	sheets, err := f.sheets()
	if err != nil {
		return nil, f.At(0, err)
	}
	var best *sheet
	var others []string
	var unclosed error
	for _, s := range sheets {
		var stopped table.Row
		if s.header, stopped, err = table.FindHeader(s.rows, layout.Rate); errors.Is(err, table.ErrUnclosed) {
			unclosed = cmp.Or(unclosed, f.At(stopped.Line, err))
		} else if err != nil {
			return nil, f.At(stopped.Line, err)
		}
		if s.header.Enough && s.name != "" {
			others = append(others, words.Quote(s.name))
		}
		if s.header.Line > 0 && (best == nil || s.header.Above(best.header.Rating)) {
			best = s
		}
	}
	if best == nil || !best.header.Enough && unclosed != nil {
		return nil, unclosed
	}
	if len(others) > 1 {
		f.warn(0, fmt.Sprintf("only the sheet %s is read, of %s; choose another with --sheet", words.Quote(best.name), strings.Join(others, ", ")))
	}
	best.rows = best.header.Below(best.rows)
	return best, nil
}

func (f *File) sheets() ([]*sheet, error) {
	if !f.body && starts(f.content.open(), zipMagic) {
		return f.workbookSheets()
	}
	var sheets []*sheet
	for _, separator := range []byte(table.Separators) {
		// Semicolons are what a spreadsheet uses where the comma is the decimal mark.
		sheets = append(sheets, &sheet{rows: f.mended(table.Delimited(f.text, separator)), usualPoint: separator != ';'})
	}
	return sheets, nil
}

func (f *File) workbookSheets() ([]*sheet, error) {
	size, err := f.content.length()
	if err != nil {
		return nil, err
	}
	book, err := table.OpenWorkbook(f.content, size)
	if err != nil {
		return nil, err
	}
	const mostSearched = 100
	var sheets []*sheet
	var names []string
	wanted := f.options.Format.Sheet
	for _, s := range book.Sheets {
		if wanted == "" || strings.EqualFold(s.Name, wanted) {
			sheets = append(sheets, &sheet{name: s.Name, rows: s.Rows, usualPoint: true})
		}
		names = append(names, words.Quote(s.Name))
	}
	if len(sheets) == 0 && wanted != "" {
		return nil, fmt.Errorf("no sheet is named %s; there are %s", words.Quote(wanted), strings.Join(names[:min(len(names), mostSearched)], ", "))
	}
	return sheets[:min(len(sheets), mostSearched)], nil
}

// mended gives the rows with their cells in UTF-8.
func (f *File) mended(rows table.Rows) table.Rows {
	return func(yield func(table.Row, error) bool) {
		for row, err := range rows {
			for i := 0; i < len(row.Cells) && err == nil && row.Err == nil; i++ {
				row.Cells[i], row.Err, err = f.mend(row.Line, row.Cells[i])
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
}
