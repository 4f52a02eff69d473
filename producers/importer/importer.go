// Package importer turns another system's export into events.
//
// An export is a table in any form that package files reads, or JSON objects.
// Each row becomes one task or one worker, by a mapping from fields to columns.
// Functions are safe for concurrent use.
package importer

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/files"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/producers/internal/tape"
	"github.com/muster-dispatch/muster/schemas"
)

// Options says what an export's rows mean. Beside an event's own fields, Map and
// Set know place and dest (both coordinates at once) and meta.NAME.
type Options struct {
	As schemas.EventType // TaskEvent or WorkerEvent

	// Map gives fields their columns; "A+B" joins several. A column that has a
	// field's name needs no entry.
	Map map[string]string
	// Set gives fields a value wherever no column does. A time may be an offset
	// from the event's own, such as "+2h".
	Set map[string]string

	// Date, as in 2026-03-02, is the day of the times that are only a time of day. Without
	// it they take the day of the row's own time. Its start is the time of rows that have none.
	Date string
	// DurationUnit ("s", "min" or "h") and DistanceUnit ("km", "m" or "mi") are the
	// units of bare numbers in columns whose names give none.
	DurationUnit, DistanceUnit string

	// These are as in files.Options.
	Format   files.Format
	SkipBad  bool
	Area     schemas.Area
	Stdin    io.Reader
	Warn     func(message string)
	Progress func(done int64)
}

// Validate checks what does not depend on the file.
func (o *Options) Validate() error {
	if o.As != schemas.TaskEvent && o.As != schemas.WorkerEvent {
		return errors.New("say what the rows are, with --as task or --as worker")
	}
	if err := o.Format.Validate(); err != nil {
		return err
	}
	switch _, err := time.Parse(time.DateOnly, o.Date); {
	case o.Date != "" && err != nil:
		return fmt.Errorf("--date: %s is not a date such as 2026-03-02", words.Quote(o.Date))
	case !slices.Contains([]string{"", "s", "min", "h"}, o.DurationUnit):
		return fmt.Errorf("--duration-unit: %s is not one of s, min, h", words.Quote(o.DurationUnit))
	case !slices.Contains([]string{"", "km", "m", "mi"}, o.DistanceUnit):
		return fmt.Errorf("--distance-unit: %s is not one of km, m, mi", words.Quote(o.DistanceUnit))
	}
	if err := o.checkFields("--map", o.Map); err != nil {
		return err
	}
	if err := o.checkFields("--set", o.Set); err != nil {
		return err
	}
	constants, err := constantsOf(o.Set)
	if err != nil {
		return err
	}
	return checkConstants(o.As, constants)
}

func (o *Options) checkFields(flag string, given map[string]string) error {
	known := targets(o.As)
	for _, field := range slices.Sorted(maps.Keys(given)) {
		if slices.Contains(known, field) || strings.HasPrefix(field, metaPrefix) {
			continue
		}
		advice := "meta.NAME passes on anything else"
		if nearest, ok := spelling.Near(field, known); ok {
			advice = "the nearest is " + nearest
		}
		return fmt.Errorf("%s: a %s has no field %s; %s", flag, o.As, words.Quote(field), advice)
	}
	return nil
}

// targets names the fields that a mapping may fill.
func targets(as schemas.EventType) []string {
	names := slices.DeleteFunc(as.Fields(), func(f string) bool { return f == "type" })
	for _, place := range fields.Events.Places(string(as)) {
		names = append(names, place.Name)
	}
	return names
}

// Result counts an export's rows.
type Result struct {
	Events, Skipped int
}

// Convert writes the export at path to w as JSON Lines, in the order of its
// rows. It writes nothing until every row has been checked. If the mapping does
// not fit the file, the error holds a *MappingError.
func Convert(ctx context.Context, path string, o Options, w io.Writer) (Result, error) {
	if err := o.Validate(); err != nil {
		return Result{}, err
	}
	f, err := reading.Open(ctx, path, reading.Options{Format: o.Format, Stdin: o.Stdin, Warn: o.Warn, Progress: o.Progress})
	if err != nil {
		return Result{}, err
	}
	defer f.Close()
	var events tape.Tape
	defer events.Close()
	result, err := o.convert(f, &events)
	if err == nil {
		_, err = io.Copy(w, io.NewSectionReader(&events, 0, events.Size()))
	}
	return result, err
}

func (o *Options) convert(f *reading.File, w io.Writer) (r Result, err error) {
	faults := reading.Faults{Skip: o.SkipBad, Warn: o.Warn}
	ids := repeats{seed: maphash.MakeSeed(), lines: map[uint64]int{}}
	ends := backwards{times: timeFields(o.As)}
	var line []byte
	for row, err := range f.Rows(reading.Layout{Rate: o.rateHeader, Bind: o.bind, Foreign: true}) {
		if err != nil {
			return r, faults.Before(err)
		}
		if row.Err == nil {
			row.Err = o.Area.Check(&row.Event)
		}
		if row.Err != nil {
			err = faults.Add(f.At(row.Line, reading.Named(&row.Event, row.Err)))
		} else {
			r.Events++
			ids.see(&row)
			ends.see(&row)
			line = append(row.Event.AppendJSON(line[:0]), '\n')
			_, err = w.Write(line)
		}
		if err != nil {
			return r, err
		}
	}
	o.warnAt(f, ids.line, ids.fault)
	o.warnAt(f, ends.line, ends.fault())
	if r.Skipped = faults.Count; r == (Result{}) {
		o.warnAt(f, 0, errors.New("the file is empty: it has no rows to import"))
	}
	return r, faults.Err()
}

func (o *Options) warnAt(f *reading.File, line int, fault error) {
	if fault != nil && o.Warn != nil {
		o.Warn(f.At(line, fault).Error())
	}
}
