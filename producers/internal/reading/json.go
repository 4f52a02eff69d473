package reading

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"

	"github.com/muster-dispatch/muster/producers/internal/table"
	"github.com/muster-dispatch/muster/schemas"
)

// object is the text of what should be one JSON object.
type object struct {
	line int
	text []byte // valid until the next object
	err  error
}

type objects = iter.Seq2[object, error]

// isFiller tells a line that holds no JSON: a blank, a comment, or the fence of
// text copied from Markdown.
func isFiller(line []byte) bool {
	return len(line) == 0 || line[0] == '#' || bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// jsonObjects gives nil if the text is not JSON. Where each object has a line
// of its own, a broken one costs only that line.
func jsonObjects(text io.Reader) objects {
	in := bufio.NewReaderSize(text, 64<<10)
	head, _ := in.Peek(in.Size()) // an error comes again when it is read
	var first, second []byte
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if line = bytes.TrimSpace(line); isFiller(line) {
			continue
		}
		if first != nil {
			second = line
			break
		}
		first = line
	}
	switch {
	case len(first) == 0:
		return nil
	case first[0] == '[' && (len(first) == 1 || !isLetter(rune(first[1]))):
		return bracketed(in)
	case first[0] != '{' && bytes.HasPrefix(second, []byte(`{"`)): // a broken first line
		return lined(in)
	case first[0] != '{':
		return nil
	case bytes.Count(first, []byte("{")) > bytes.Count(first, []byte("}")) && len(second) > 0 && second[0] != '{':
		return bracketed(in)
	}
	return lined(in)
}

func lined(in io.Reader) objects {
	return func(yield func(object, error) bool) {
		lines := table.NewLines(in)
		for {
			line, err := lines.Next()
			o := object{line: lines.Number}
			o.text = bytes.TrimSuffix(bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))), []byte(","))
			switch {
			case errors.Is(err, io.EOF):
				return
			case errors.Is(err, table.ErrLong):
				o.err, err = err, nil
			case err == nil && isFiller(o.text):
				continue
			}
			if !yield(o, err) || err != nil {
				return
			}
		}
	}
}

var (
	errOpenArray = errors.New("not valid JSON: the text ends before the array does")
	errOpenValue = errors.New("not valid JSON: a quote or a bracket opens here and is not closed")
	errStray     = errors.New("not valid JSON: a bracket closes that was not opened")
)

// bracketed reads the items of an array, or objects that span lines.
func bracketed(in *bufio.Reader) objects {
	return func(yield func(object, error) bool) {
		s := splitter{in: in, line: 1}
		for {
			o, err := s.next()
			if errors.Is(err, io.EOF) && s.inArray {
				err = errOpenArray
			}
			if errors.Is(err, io.EOF) || !yield(o, err) || err != nil {
				return
			}
		}
	}
}

// splitter finds where values end by counting brackets; the parser checks the rest.
type splitter struct {
	in      *bufio.Reader
	line    int
	last    byte
	inArray bool
	text    []byte
}

func (s *splitter) read() (byte, error) {
	c, err := s.in.ReadByte()
	if c == '\r' || c == '\n' && s.last != '\r' {
		s.line++
	}
	s.last = c
	return c, err
}

func (s *splitter) next() (object, error) {
	for filler := false; ; {
		c, err := s.read()
		switch {
		case err != nil:
			return object{line: s.line}, err
		case c == '\n' || c == '\r':
			filler = false
		case filler || c == ' ' || c == '\t' || c == ',':
		case c == '/' || c == '`' || c == '#':
			filler = true
		case c == '[' && !s.inArray, c == ']' && s.inArray:
			s.inArray = !s.inArray
		case c == ']' || c == '}':
			return object{line: s.line}, errStray
		default:
			return s.value(c)
		}
	}
}

// value reads the rest of the value that starts with c.
func (s *splitter) value(c byte) (o object, err error) {
	o.line, s.text = s.line, s.text[:0]
	var n nesting
	for size := 1; size <= 4*schemas.MaxRequestBytes; size++ {
		if size <= schemas.MaxEventBytes {
			s.text = append(s.text, c)
		} else {
			o.err = table.ErrLong
		}
		if n.add(c); n.quoted && (c == '\n' || c == '\r') {
			return o, errOpenValue
		}
		if !n.quoted && n.depth <= 0 && (c == '}' || c == ']' || s.atDelimiter()) {
			o.text = s.text
			return o, nil
		}
		if c, err = s.read(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return o, err
		}
	}
	if o.err != nil {
		return o, o.err
	}
	return o, errOpenValue
}

func (s *splitter) atDelimiter() bool {
	next, err := s.in.Peek(1)
	return err != nil || bytes.ContainsAny(next, ",]}\r\n")
}

type nesting struct {
	depth           int
	quoted, escaped bool
}

func (n *nesting) add(c byte) {
	switch {
	case n.escaped:
		n.escaped = false
	case c == '"':
		n.quoted = !n.quoted
	case n.quoted:
		n.escaped = c == '\\'
	case c == '{' || c == '[':
		n.depth++
	case c == '}' || c == ']':
		n.depth--
	}
}
