package record

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/muster-dispatch/muster/consumers/record/internal/container"
	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/wire"
)

var itemNames = [...]string{"a header", "a record of state", "an open", "an event", "a close", "a decision", "the end"}

// entries steps through an archive. Its Reader is at the fields of the entry last taken, and holds the first fault.
type entries struct {
	wire.Reader
	file    *container.Reader
	fileErr error // to be reported once what came before it has been read

	event, decision embedded
}

// embedded is a public schema within the archive's.
type embedded struct {
	schema *avro.Type
	header string // of its single-object encoding
}

// newEntries takes the public schemas from the file, which has those that were the newest when it was written.
func newEntries(in io.Reader) (*entries, error) {
	file, err := container.NewReader(in)
	if err != nil {
		return nil, err
	}
	e := &entries{file: file}
	if schema, err := avro.Parse(file.Schema); err == nil {
		e.event, e.decision = embeddedIn(schema, arrivalItem), embeddedIn(schema, decidedItem)
	}
	return e, nil
}

// embeddedIn gives the last field of one kind of entry, or nothing if the schema has another shape.
func embeddedIn(entry *avro.Type, item int) embedded {
	if len(entry.Fields) != 2 || len(entry.Fields[1].Type.Branches) <= item {
		return embedded{}
	}
	fields := entry.Fields[1].Type.Branches[item].Fields
	if len(fields) == 0 {
		return embedded{}
	}
	schema := fields[len(fields)-1].Type
	return embedded{schema, schema.Header(avro.Canonical)}
}

// more reports whether another entry follows.
func (e *entries) more() bool {
	for len(e.Buf) == 0 && e.Err == nil && e.fileErr == nil {
		e.Buf, e.fileErr = e.file.Next()
	}
	return len(e.Buf) > 0
}

// peek gives the kind of the next entry, or -1.
func (e *entries) peek() int {
	if !e.more() {
		return -1
	}
	ahead := e.Reader
	if _, item := ahead.Long(), ahead.Int(); ahead.Err == nil && item >= 0 && item < len(itemNames) {
		return item
	}
	return -1
}

// take moves to the fields of the next entry, which must be of this round and kind.
func (e *entries) take(round int64, item int) bool {
	switch found := e.peek(); {
	case found < 0:
		e.Fail(fmt.Errorf("there is no sound entry where %s should be", itemNames[item]))
	case found != item:
		e.Fail(fmt.Errorf("there is %s where %s should be", itemNames[found], itemNames[item]))
	default:
		if of, _ := e.Long(), e.Int(); of != round {
			e.Fail(fmt.Errorf("there is %s of round %d in its place", itemNames[item], of))
		}
	}
	return e.Err == nil
}

// fault gives the first fault. Damage to the file comes first, since it explains the rest.
func (e *entries) fault() error {
	switch {
	case e.Err == nil:
		return nil
	case errors.Is(e.fileErr, io.EOF):
		return fmt.Errorf("%w: %w", container.ErrCutOff, e.Err)
	}
	return cmp.Or(e.fileErr, e.Err)
}

// object reads an embedded value, and gives it in single-object encoding.
func (e *entries) object(of embedded) []byte {
	if of.schema == nil {
		e.Fail(errors.New("the file's schema is not that of a muster archive"))
		return nil
	}
	r := avro.NewReader(e.Buf)
	body := r.Value(of.schema)
	if r.Err != nil {
		e.Fail(r.Err)
		return nil
	}
	return append([]byte(of.header), e.Take(len(body))...)
}
