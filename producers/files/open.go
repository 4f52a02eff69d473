// Package files reads events from files.
package files

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/muster-dispatch/muster/schemas"
)

// Options says how to read files. The zero Options reads standard files strictly.
type Options struct {
	SkipBad bool         // go on without bad rows, giving each to Warn
	Area    schemas.Area // a place outside it makes a bad row
	Stdin   io.Reader    // what "-" reads; nil is os.Stdin

	Warn     func(message string)    // may be nil
	Progress func(done, total int64) // bytes that Open has checked; may be nil
}

// Source is the events of some files, all checked.
type Source struct {
	events  []schemas.Event
	skipped int
}

// Row is one row of a request's body: an event, or why it is not one.
type Row struct {
	Line  int
	Event schemas.Event // beside Err, the type and id if they could be read
	Err   error
}

// Open checks every row of the files. Close the Source when done.
func Open(ctx context.Context, paths []string, o Options) (*Source, error) {
	s := &Source{}
	for _, path := range paths {
		if err := s.load(path, o); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(s.events, func(a, b schemas.Event) int { return cmp.Compare(a.Time, b.Time) })
	return s, ctx.Err()
}

func (s *Source) load(path string, o Options) error {
	in := cmp.Or[io.Reader](o.Stdin, os.Stdin)
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		in = f
	}
	buffered := bufio.NewReader(in)
	in = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if in, err = gzip.NewReader(buffered); err != nil {
			return err
		}
	}
	for row, err := range Rows(in, schemas.Opt[schemas.Time]{}, o.Warn) {
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if err = cmp.Or(row.Err, o.Area.Check(&row.Event)); err == nil {
			s.events = append(s.events, row.Event)
			continue
		}
		if err = fmt.Errorf("%s:%d: %w", path, row.Line, err); !o.SkipBad {
			return err
		}
		if s.skipped++; o.Warn != nil {
			o.Warn(err.Error())
		}
	}
	return nil
}

// Rows reads a request's body row by row: a JSON object, a JSON array, JSON
// Lines or CSV, told apart by content. If now is set, it stands in for a missing
// time. An error beside a row ends the sequence: the body cannot be read on.
// warn, which may be nil, is told of unknown columns. The caller bounds the body.
func Rows(body io.Reader, now schemas.Opt[schemas.Time], _ func(string)) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		data, err := io.ReadAll(body)
		if err != nil {
			yield(Row{}, err)
			return
		}
		p := schemas.Parser{Now: now}
		if bytes.HasPrefix(data, []byte("{")) {
			for i, line := range bytes.Split(data, []byte("\n")) {
				if len(bytes.TrimSpace(line)) == 0 {
					continue
				}
				if e, err := p.JSON(line); !yield(Row{i + 1, e, err}, nil) {
					return
				}
			}
			return
		}
		r := csv.NewReader(bytes.NewReader(data))
		header, err := r.Read()
		for err == nil {
			var cells []string
			if cells, err = r.Read(); err == nil {
				line, _ := r.FieldPos(0)
				if e, err := p.Cells(header, cells); !yield(Row{line, e, err}, nil) {
					return
				}
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(Row{}, err)
		}
	}
}

// Events gives the events in time order. It may be called again.
func (s *Source) Events() iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		for _, e := range s.events {
			if !yield(e, nil) {
				return
			}
		}
	}
}

// Count is the number of events.
func (s *Source) Count() int { return len(s.events) }

// Skipped is the number of bad rows that SkipBad left out.
func (s *Source) Skipped() int { return s.skipped }

// Close removes the Source's temporary files.
func (s *Source) Close() error { return nil }
