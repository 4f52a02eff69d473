// Package files reads events from files as people save them: JSON Lines, JSON
// arrays, CSV and .xlsx, compressed with gzip or not, in any order.
//
// Open reads each file once, checks every row, and keeps the events in time
// order in a temporary file, so memory does not grow with their number. Rows
// reads the body of a request in the same forms.
package files

import (
	"context"
	"errors"
	"io"
	"iter"
	"os"

	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// Format settles what a file can leave open: the fields TZ, DateOrder, DST,
// Decimal, NumericTimes, Encoding and Sheet take what the flags of those names
// take. One is needed only when a message asks for it.
type Format = reading.Format

// Options says how to read files. The zero Options will do for most.
type Options struct {
	Format  Format
	SkipBad bool         // go on without bad rows, giving each to Warn
	Area    schemas.Area // a place outside it makes a bad row
	Stdin   io.Reader    // what "-" reads; nil is os.Stdin

	// Archive gives the events of a file that is an Avro container, in any order.
	// They are checked and sorted with the rest. If it is nil, such a file is refused.
	Archive func(ctx context.Context, file io.Reader) iter.Seq2[schemas.Event, error]

	// Warn is told of skipped rows, unknown columns and clashing events. Progress
	// is told how many bytes Open has read; total is 0 if a pipe hides it. Both
	// may be nil, and are called only during Open, on its goroutine.
	Warn     func(message string)
	Progress func(done, total int64)
}

// Source is the events of some files, all checked. Until it is closed, it is
// safe for concurrent use.
type Source struct {
	sorter  sorter
	space   schemas.Space // the market's; events in the other were skipped
	count   int
	skipped int
}

const batchBytes = 4 << 20

// Open checks every row of the files. Its error names the file, line, field
// and cause of the first bad rows. Close the Source when done.
func Open(ctx context.Context, paths []string, o Options) (*Source, error) {
	l := loader{
		Options: o,
		source:  &Source{sorter: sorter{batchBytes: batchBytes}},
		faults:  reading.Faults{Skip: o.SkipBad, Warn: o.Warn},
	}
	if err := l.load(ctx, paths); err != nil {
		return nil, errors.Join(err, l.source.Close())
	}
	return l.source, nil
}

// Events gives the events in time order, and those of one instant in the order
// of the files. It may be ranged over more than once.
func (s *Source) Events() iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		for entry, err := range s.sorter.entries() {
			var e schemas.Event
			if err == nil && s.isStranger(entry) {
				continue
			} else if err == nil {
				e, err = schemas.DecodeEvent(entry.avro())
			}
			if !yield(e, err) || err != nil {
				return
			}
		}
	}
}

func (s *Source) isStranger(e entry) bool { return e.space() != 0 && e.space() != s.space }

// Count is the number of events.
func (s *Source) Count() int { return s.count }

// Skipped is the number of bad rows that SkipBad left out.
func (s *Source) Skipped() int { return s.skipped }

// Close frees the temporary file.
func (s *Source) Close() error { return s.sorter.tape.Close() }

// loader is the work of one Open.
type loader struct {
	Options
	source *Source
	faults reading.Faults
	files  []*reading.File        // closed, and kept for their names
	places [schemas.Plane + 1]int // events in each space
}

func (l *loader) load(ctx context.Context, paths []string) error {
	sizes, total := sizesOf(paths)
	var before int64
	for i, path := range paths {
		o := reading.Options{Format: l.Format, Stdin: l.Stdin, Warn: l.Warn}
		if l.Progress != nil {
			o.Progress = func(done int64) { l.Progress(before+done, total) }
		}
		f, err := reading.Open(ctx, path, o)
		if err != nil {
			return err
		}
		l.files = append(l.files, f)
		if err := errors.Join(l.loadFile(ctx, f), f.Close()); err != nil {
			return err
		}
		before += sizes[i]
	}
	if err := l.source.sorter.finish(); err != nil {
		return err
	}
	if err := l.compareRows(ctx); err != nil {
		return err
	}
	l.source.skipped = l.faults.Count
	return l.faults.Err()
}

func sizesOf(paths []string) (sizes []int64, total int64) {
	sizes = make([]int64, len(paths))
	for i, path := range paths {
		info, err := os.Stat(path)
		if path == "-" || err != nil || !info.Mode().IsRegular() {
			return sizes, 0
		}
		sizes[i] = info.Size()
		total += sizes[i]
	}
	return sizes, total
}

func (l *loader) loadFile(ctx context.Context, f *reading.File) error {
	rows := f.Rows(eventLayout("type", "id", "time"))
	if l.Archive != nil && f.IsAvro() {
		rows = numbered(f, l.Archive(ctx, f.Unpacked()))
	}
	empty := true
	for row, err := range rows {
		if err != nil {
			return l.faults.Before(err)
		}
		empty = false
		if err := l.add(f, row); err != nil {
			return err
		}
	}
	if empty {
		l.warn(f.At(0, errors.New("the file has no events")))
	}
	return nil
}

func (l *loader) add(f *reading.File, row reading.Row) error {
	e := &row.Event
	if row.Err == nil {
		row.Err = l.Area.Check(e)
	}
	if row.Err != nil {
		return l.faults.Add(f.At(row.Line, reading.Named(e, row.Err)))
	}
	l.places[e.Place().Space]++
	return l.source.sorter.add(e, identity(e), origin{len(l.files) - 1, row.Line})
}

func (l *loader) warn(fault error) {
	if l.Warn != nil {
		l.Warn(fault.Error())
	}
}

// numbered counts an archive's events as a text file's lines.
func numbered(f *reading.File, events iter.Seq2[schemas.Event, error]) iter.Seq2[reading.Row, error] {
	return func(yield func(reading.Row, error) bool) {
		n := 0
		for e, err := range events {
			if n++; err != nil {
				yield(reading.Row{}, f.At(0, err))
				return
			}
			if !yield(reading.Row{Line: n, Event: e, Err: e.Validate()}, nil) {
				return
			}
		}
	}
}
