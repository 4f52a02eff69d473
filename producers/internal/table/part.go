package table

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/schemas"
)

// part is one XML file inside a workbook.
type part struct {
	in      *bufio.Reader
	decoder *xml.Decoder
	left    int // bytes that the token being read may still take
}

// elements calls visit at the start of each element of the named part.
func (w *Workbook) elements(name string, visit func(*part, xml.StartElement) error) error {
	file, err := w.zip.Open(name)
	if err != nil {
		return fmt.Errorf("a damaged workbook: %w", err)
	}
	defer file.Close()
	// The zip reader holds a part to the size that it declares.
	if info, err := file.Stat(); err == nil && (info.Size() < 0 || outOfProportion(info.Size(), w.size)) {
		return errExpansion
	}
	p := &part{in: bufio.NewReader(file)}
	p.decoder = xml.NewDecoder(p)
	for {
		token, err := p.token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok {
			err = visit(p, start)
		}
		if err != nil {
			return fmt.Errorf("in the workbook: %w", err)
		}
	}
}

// token keeps no stack of open elements, so nesting costs no memory.
func (p *part) token() (xml.Token, error) {
	p.left = schemas.MaxEventBytes
	return p.decoder.RawToken()
}

// ReadByte feeds the decoder, which would otherwise hold a token of any size.
func (p *part) ReadByte() (byte, error) {
	if p.left--; p.left < 0 {
		return 0, ErrLong
	}
	return p.in.ReadByte()
}

// Read makes part an io.Reader. The decoder prefers ReadByte.
func (p *part) Read(b []byte) (int, error) { return p.in.Read(b) }

// content is what a cell or a shared string holds.
type content struct {
	text    string
	formula bool
}

// content reads to the end of the named element.
func (p *part) content(element string) (c content, err error) {
	var text []byte
	var inValue, phonetic bool
	for len(text) <= schemas.MaxEventBytes {
		token, err := p.token()
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return c, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			inValue = t.Name.Local == "v" || t.Name.Local == "t"
			phonetic = phonetic || t.Name.Local == "rPh"
			c.formula = c.formula || t.Name.Local == "f"
		case xml.CharData:
			if inValue && !phonetic {
				text = append(text, t...)
			}
		case xml.EndElement:
			if t.Name.Local == element {
				c.text = trim(unescape(string(text)))
				return c, nil
			}
			inValue, phonetic = false, phonetic && t.Name.Local != "rPh"
		}
	}
	return c, ErrLong
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes the _x000D_ in which Excel writes what XML cannot hold.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(r))
	})
}

func attr(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
