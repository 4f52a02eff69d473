package table

import (
	"errors"
	"io"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// Separators are those that delimited text may use, the most usual first.
const Separators = ",;\t|"

var (
	// ErrUnclosed ends a table. With another separator the quotes may pair.
	ErrUnclosed   = errors.New("a quote opens in this row and is not closed")
	errAfterQuote = errors.New(`text follows a closing quote; write a quote inside quotes as ""`)
)

// Delimited reads CSV with the given separator. A bare cell loses its outer
// spaces, and a quoted one keeps them.
func Delimited(open func() io.Reader, separator byte) Rows {
	return func(yield func(Row, error) bool) {
		d := delimited{lines: NewLines(open()), separator: separator}
		for {
			row, err := d.row()
			if errors.Is(err, io.EOF) {
				return
			}
			if err == nil && row.Err == nil && (blank(row.Cells) || isFence(row.Cells)) {
				continue
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
}

// isFence tells the line of backticks round text copied from Markdown.
func isFence(cells []string) bool { return len(cells) == 1 && strings.HasPrefix(cells[0], "```") }

type delimited struct {
	lines     *Lines
	separator byte
	rest      string // of the current line
	size      int    // of the row so far
	width     int    // of the row before, as a guess at the next
}

func (d *delimited) row() (Row, error) {
	line, err := d.lines.Next()
	for err == nil && (line[0] == '\n' || line[0] == '\r') {
		line, err = d.lines.Next()
	}
	row := Row{Line: d.lines.Number}
	if errors.Is(err, ErrLong) {
		return Row{Line: row.Line, Err: err}, nil
	} else if err != nil {
		return row, err
	}
	d.rest, d.size = strings.TrimPrefix(string(line), "\ufeff"), len(line)
	row.Cells = make([]string, 0, d.width)
	for {
		cell, err := d.cell()
		if errors.Is(err, errAfterQuote) && d.lines.Number == row.Line {
			return Row{Line: row.Line, Err: err}, nil
		} else if errors.Is(err, errAfterQuote) {
			err = ErrUnclosed // it has swallowed other rows, so it cannot be skipped as one
		}
		if err != nil {
			return row, err
		}
		if row.Cells = append(row.Cells, cell); len(row.Cells) > schemas.MaxColumns {
			return Row{Line: row.Line, Err: errWide}, nil
		}
		if d.rest == "" || d.rest[0] != d.separator {
			d.width, row.Unended = len(row.Cells), d.rest == ""
			return row, nil
		}
		d.rest = d.rest[1:]
	}
}

// cell reads up to a separator or the line's end.
func (d *delimited) cell() (string, error) {
	if quoted, ok := strings.CutPrefix(strings.TrimLeft(d.rest, " "), `"`); ok {
		d.rest = quoted
		cell, err := d.quoted()
		if err == nil && d.bare() != "" {
			err = errAfterQuote
		}
		if trim(cell) == "" {
			cell = ""
		}
		return cell, err
	}
	return d.bare(), nil
}

func (d *delimited) bare() string {
	end := strings.IndexByte(d.rest, d.separator)
	if end < 0 {
		end = len(strings.TrimRight(d.rest, "\r\n"))
	}
	cell := d.rest[:end]
	d.rest = d.rest[end:]
	return trim(cell)
}

func (d *delimited) quoted() (string, error) {
	var cell strings.Builder
	for {
		text, rest, found := strings.Cut(d.rest, `"`)
		cell.WriteString(text)
		switch {
		case found && strings.HasPrefix(rest, `"`):
			cell.WriteByte('"')
			d.rest = rest[1:]
		case found:
			d.rest = rest
			return cell.String(), nil
		default:
			line, err := d.lines.Next()
			if d.size += len(line); errors.Is(err, io.EOF) || errors.Is(err, ErrLong) || d.size > schemas.MaxEventBytes {
				return "", ErrUnclosed
			} else if err != nil {
				return "", err
			}
			d.rest = string(line)
		}
	}
}
