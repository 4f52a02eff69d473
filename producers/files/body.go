package files

import (
	"fmt"
	"io"
	"iter"

	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// Row is one row of a request's body: an event, or why it is not one.
type Row struct {
	Line  int           // where the row starts, from 1
	Event schemas.Event // beside Err, the type and id if they could be read
	Err   error
}

// Rows reads a request's body row by row: a JSON object, a JSON array, JSON
// Lines or CSV, told apart by content. If now is set, it stands in for a missing
// time. An error beside a row ends the sequence: the body cannot be read on.
// warn, which may be nil, is told of unknown columns.
func Rows(body io.Reader, now schemas.Opt[schemas.Time], warn func(string)) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		data, err := io.ReadAll(io.LimitReader(body, schemas.MaxRequestBytes+1))
		if len(data) > schemas.MaxRequestBytes {
			err = fmt.Errorf("the request is larger than the limit of %d MiB", schemas.MaxRequestBytes>>20)
		}
		if err != nil {
			yield(Row{}, err)
			return
		}
		for row, err := range reading.Body(data, now, warn).Rows(eventLayout("type", "id")) {
			if !yield(Row(row), err) {
				return
			}
		}
	}
}
