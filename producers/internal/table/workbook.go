package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// Workbook is an .xlsx file. It is read here, and not by a spreadsheet library,
// because rows must be streamed with their cells' types in bounded memory.
type Workbook struct {
	Sheets []Sheet // those that are not hidden

	zip      *zip.Reader
	size     int64
	from1904 bool

	texts    string // the shared strings, end to end
	textEnds []uint32
	styles   []style
}

// Sheet is one table of a workbook.
type Sheet struct {
	Name string
	Rows Rows
}

const maxListed = 1 << 16 // sheets, styles or formats; Excel's own limits are lower

var errListed = fmt.Errorf("more than the limit of %d sheets or styles", maxListed)

// OpenWorkbook reads all but the rows.
func OpenWorkbook(file io.ReaderAt, size int64) (*Workbook, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("a damaged zip or .xlsx file: %w", err)
	}
	w := &Workbook{zip: archive, size: size}
	if err := w.readSheets(); errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("a zip file that is not an .xlsx workbook; unzip it, or save it as .xlsx or CSV")
	} else if err != nil {
		return nil, err
	}
	for _, readOptional := range []func() error{w.readTexts, w.readStyles} {
		if err := readOptional(); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return w, nil
}

func (w *Workbook) readSheets() error {
	targets := map[string]string{}
	err := w.elements("xl/_rels/workbook.xml.rels", func(_ *part, e xml.StartElement) error {
		target := attr(e, "Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join("xl", target)
		}
		targets[attr(e, "Id")] = strings.TrimPrefix(target, "/")
		return listed(len(targets))
	})
	if err != nil {
		return err
	}
	return w.elements("xl/workbook.xml", func(_ *part, e xml.StartElement) error {
		switch state := attr(e, "state"); {
		case e.Name.Local == "workbookPr":
			w.from1904 = w.from1904 || attr(e, "date1904") == "1" || attr(e, "date1904") == "true"
		case e.Name.Local == "sheet" && (state == "" || state == "visible"):
			w.Sheets = append(w.Sheets, Sheet{attr(e, "name"), w.rows(targets[attr(e, "id")])})
		}
		return listed(len(w.Sheets))
	})
}

func listed(n int) error {
	if n > maxListed {
		return errListed
	}
	return nil
}

func (w *Workbook) readTexts() error {
	var texts strings.Builder
	err := w.elements("xl/sharedStrings.xml", func(p *part, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		c, err := p.content("si")
		texts.WriteString(c.text)
		w.textEnds = append(w.textEnds, uint32(texts.Len()))
		if texts.Len()+4*len(w.textEnds) > schemas.MaxWorkbookTextBytes {
			return fmt.Errorf("more than the limit of %d MiB of text; save it as CSV", schemas.MaxWorkbookTextBytes>>20)
		}
		return err
	})
	w.texts = texts.String()
	return err
}

func (w *Workbook) readStyles() error {
	custom := map[string]style{}
	list := ""
	return w.elements("xl/styles.xml", func(_ *part, e xml.StartElement) error {
		switch id := attr(e, "numFmtId"); e.Name.Local {
		case "numFmts", "cellStyleXfs", "cellXfs", "dxfs":
			list = e.Name.Local
		case "numFmt":
			if list == "numFmts" {
				custom[id] = styleOfCode(attr(e, "formatCode"))
			}
		case "xf":
			s, isCustom := custom[id]
			if !isCustom {
				s = builtInStyle(id)
			}
			if list == "cellXfs" {
				w.styles = append(w.styles, s)
			}
		}
		return listed(max(len(custom), len(w.styles)))
	})
}
