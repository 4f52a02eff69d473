package subscriber

import (
	"encoding/base64"
	"encoding/binary"
	"errors"

	"github.com/muster-dispatch/muster/schemas"
)

// ErrBadCursor means that a cursor was not made by a reader of this market.
var ErrBadCursor = errors.New("not a cursor of this market")

// Cursor is a place among a market's decisions. The zero Cursor is the start.
// Store it as text to go on after a restart.
//
// It holds the newest (Round, Seq) read so far beside the offset, because a
// reconciler that resumes after a crash may publish decisions again.
type Cursor struct {
	offset int64
	round  int64
	count  int64 // decisions read of that round
}

const cursorVersion = 1

// Offset gives the offset in the assignments topic at which reading goes on.
func (c Cursor) Offset() int64 { return c.offset }

// String gives the cursor as text that is safe in a URL.
func (c Cursor) String() string {
	b := []byte{cursorVersion}
	for _, n := range []int64{c.offset, c.round, c.count} {
		b = binary.AppendVarint(b, n)
	}
	return base64.RawURLEncoding.EncodeToString(b)
}

// ParseCursor reads what String gave. The empty text is the start.
func ParseCursor(text string) (Cursor, error) {
	if text == "" {
		return Cursor{}, nil
	}
	b, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(b) == 0 {
		return Cursor{}, ErrBadCursor
	}
	b = b[1:]
	var c Cursor
	for _, field := range []*int64{&c.offset, &c.round, &c.count} {
		n, size := binary.Varint(b)
		if size <= 0 {
			return Cursor{}, ErrBadCursor
		}
		*field, b = n, b[size:]
	}
	if c.offset < 0 || c.String() != text { // another version, or bytes left over
		return Cursor{}, ErrBadCursor
	}
	return c, nil
}

// pass moves the high-water mark to d, and reports false if d is a repeat.
func (c *Cursor) pass(d *schemas.Decision) bool {
	if d.Round < c.round || d.Round == c.round && int64(d.Seq) < c.count {
		return false
	}
	c.round, c.count = d.Round, int64(d.Seq)+1
	return true
}
