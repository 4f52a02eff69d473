// Package table reads rows of cells from delimited text and .xlsx workbooks,
// in bounded memory, and finds the header among them.
//
// encoding/csv would not do: it has no bound on a record, takes no lone CR for
// a line's end, and does not tell a quoted cell from a bare one.
package table

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// Row is a row that is not empty.
type Row struct {
	Line    int // where it starts, from 1
	Cells   []string
	Err     error // why this row cannot be read
	Unended bool  // the text stops in this row, with no line end
}

// Rows is a table's rows, from the top each time that it is ranged over. An
// error ends it; the Row beside the error gives the line.
type Rows = iter.Seq2[Row, error]

var (
	errWide = fmt.Errorf("the row has more than the limit of %d columns", schemas.MaxColumns)
	// ErrLong is the fault of a row or a line above the size of an event.
	ErrLong = fmt.Errorf("the row is larger than the limit of %d KiB", schemas.MaxEventBytes>>10)
)

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// HeaderRows is how far down the header may be.
const HeaderRows = 50

// Header is the row that names the columns.
type Header struct {
	Row
	Rating
	width int // of the narrowest of the first rows below
}

// Rating says how much a row looks like the header.
type Rating struct {
	Score  int
	Enough bool // it is the header, whatever follows
}

// Above reports whether r is the better rating.
func (r Rating) Above(other Rating) bool {
	if r.Enough != other.Enough {
		return r.Enough
	}
	return r.Score > other.Score
}

// FindHeader gives the first row that is Enough, or else the best. The error is
// whatever cut the search short.
func FindHeader(rows Rows, rate func(cells []string) Rating) (h Header, stopped Row, err error) {
	seen := 0
	for row, err := range rows {
		if seen++; err != nil || seen > HeaderRows {
			return h, row, err
		}
		if row.Err != nil {
			continue
		}
		if rating := rate(row.Cells); h.Line == 0 || !h.Enough && rating.Above(h.Rating) {
			h = Header{Row: row, Rating: rating}
		} else if h.width == 0 || len(row.Cells) < h.width {
			h.width = len(row.Cells)
		}
	}
	return h, Row{}, nil
}

// Below gives the rows under the header. It leaves out repeats of the header,
// and marks a row that has more cells than the header has names.
func (h *Header) Below(rows Rows) Rows {
	return func(yield func(Row, error) bool) {
		for row, err := range rows {
			if err == nil && (row.Line <= h.Line || slices.Equal(row.Cells, h.Cells)) {
				continue
			}
			if row.Err == nil && h.overflows(row.Cells) {
				row.Err = fmt.Errorf("the row has %d cells and the header %d; a value that holds the separator needs quotes", len(row.Cells), len(h.Cells))
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

// overflows allows empty cells at the end only if every row has them: in one
// row alone they mean that a separator inside a value has shifted the rest.
func (h *Header) overflows(cells []string) bool {
	return len(cells) > len(h.Cells) && (len(cells) > h.width || !blank(cells[len(h.Cells):]))
}

// trim removes the padding that exports and hands leave round a value.
func trim(cell string) string {
	if cell = strings.TrimSpace(cell); strings.HasSuffix(cell, "\x00") {
		return strings.TrimSpace(strings.TrimRight(cell, "\x00"))
	}
	return cell
}
