package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/muster-dispatch/muster/schemas"
)

// Lines splits text at LF, CRLF and CR, in bounded memory.
type Lines struct {
	Number int // of the line last given

	in   *bufio.Reader
	long []byte // a line that spans buffers
	cut  bool   // the last line was too long, and its rest is still to be skipped
}

// NewLines reads from in.
func NewLines(in io.Reader) *Lines { return &Lines{in: bufio.NewReaderSize(in, 64<<10)} }

var errEndless = errors.New("the line is far larger than the limit on a row, so this is not a file of rows")

// Next gives the next line with its end, valid until the next call. After
// ErrLong the caller may go on. At the end the error is io.EOF.
func (l *Lines) Next() ([]byte, error) {
	for skipped := 0; l.cut; {
		piece, ended, err := l.piece()
		if err != nil {
			return nil, err
		}
		if skipped += len(piece); skipped > 4*schemas.MaxRequestBytes {
			return nil, errEndless
		}
		l.cut = !ended
	}
	l.Number++
	l.long = l.long[:0]
	for {
		piece, ended, err := l.piece()
		switch {
		case errors.Is(err, io.EOF) && len(l.long) > 0:
			return l.long, nil
		case err != nil:
			return nil, err
		case ended && len(l.long) == 0:
			return piece, nil
		case len(l.long)+len(piece) > schemas.MaxEventBytes+len("\r\n"):
			l.cut = !ended
			return nil, ErrLong
		}
		if l.long = append(l.long, piece...); ended {
			return l.long, nil
		}
	}
}

// piece consumes what is buffered, up to the end of a line.
func (l *Lines) piece() (piece []byte, ended bool, err error) {
	ahead, err := l.in.Peek(2)
	if len(ahead) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	// The window keeps the search for LF short in text that has only CRs.
	piece, _ = l.in.Peek(min(l.in.Buffered(), 1024))
	if lf := bytes.IndexByte(piece, '\n'); lf >= 0 {
		piece, ended = piece[:lf+1], true
	}
	switch cr := bytes.IndexByte(piece, '\r'); {
	case cr < 0 || ended && cr == len(piece)-2:
	case cr > 0 && cr == len(piece)-1:
		piece = piece[:cr] // an LF may follow in the next window
	default:
		piece, ended = piece[:cr+1], true
	}
	_, err = l.in.Discard(len(piece))
	return piece, ended, err
}
