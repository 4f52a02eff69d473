package table

import (
	"encoding/xml"
	"errors"
	"strconv"

	"github.com/muster-dispatch/muster/schemas"
)

var errStopped = errors.New("the caller has stopped")

// rows reads a sheet. Numbers come out in plain digits, unless their style makes
// them a date, a length of time or a code.
func (w *Workbook) rows(name string) Rows {
	return func(yield func(Row, error) bool) {
		var row Row
		var column, size int
		flush := func() bool { return row.Err == nil && len(row.Cells) == 0 || yield(row, nil) }
		err := w.elements(name, func(p *part, e xml.StartElement) error {
			switch e.Name.Local {
			case "row":
				if !flush() {
					return errStopped
				}
				line, _ := strconv.Atoi(attr(e, "r"))
				row, column, size = Row{Line: max(line, row.Line+1)}, 0, 0
			case "c":
				column = max(column+1, columnOf(attr(e, "r")))
				cell, err := w.cell(p, e)
				size += len(cell)
				row.put(column, cell, size)
				return err
			}
			return nil
		})
		if err == nil {
			flush()
		} else if !errors.Is(err, errStopped) {
			yield(Row{Line: row.Line}, err)
		}
	}
}

// put sets a cell, given its column from 1 and the row's size with it.
func (r *Row) put(column int, cell string, size int) {
	switch {
	case cell == "":
	case column > schemas.MaxColumns:
		r.Err = errWide
	case size > schemas.MaxEventBytes:
		r.Err = ErrLong
	default:
		r.Cells = append(r.Cells, make([]string, column-len(r.Cells))...)
		r.Cells[column-1] = cell
	}
}

// columnOf gives 28 for AB7.
func columnOf(reference string) (column int) {
	for _, letter := range reference[:min(len(reference), 3)] {
		if letter < 'A' || letter > 'Z' {
			break
		}
		column = column*26 + int(letter-'A') + 1
	}
	return column
}

func (w *Workbook) cell(p *part, e xml.StartElement) (string, error) {
	c, err := p.content("c")
	switch kind := attr(e, "t"); {
	case err != nil:
		return "", err
	case c.formula && c.text == "" && kind != "str":
		return "#UNCALCULATED", nil // a program wrote the formula, and no spreadsheet has opened it
	case c.text == "":
		return "", nil
	case kind == "s":
		return w.sharedText(c.text)
	case kind == "b":
		return strconv.FormatBool(c.text != "0"), nil
	case kind == "" || kind == "n":
		return w.number(c.text, attr(e, "s")), nil
	}
	return c.text, nil
}

func (w *Workbook) sharedText(index string) (string, error) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(w.textEnds) {
		return "", errors.New("a cell refers to text that is not there")
	}
	var start uint32
	if i > 0 {
		start = w.textEnds[i-1]
	}
	return w.texts[start:w.textEnds[i]], nil
}

func (w *Workbook) number(text, styleIndex string) string {
	n, err := strconv.ParseFloat(text, 64)
	if err != nil || allDigits(text) && len(text) > 15 { // a long id, which a float64 would round
		return text
	}
	if i, _ := strconv.Atoi(styleIndex); i >= 0 && i < len(w.styles) {
		if shown, ok := w.styles[i].show(n, w.from1904); ok {
			return shown
		}
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}

func allDigits(text string) bool {
	_, err := strconv.ParseUint(text, 10, 64)
	return !errors.Is(err, strconv.ErrSyntax)
}
