package schemas

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas/internal/jsontext"
)

// ParseEvent reads and validates one JSON object. If now is set, it stands in
// for a missing time. The error is a *FieldError, and beside it the event holds
// the type and id, if they could be read.
func ParseEvent(json []byte, now Opt[Time]) (Event, error) {
	p := Parser{Now: now}
	return p.JSON(json)
}

// Parser reads events from text. The zero Parser takes only the standard
// spellings of times and numbers. Its methods validate, and report as
// ParseEvent does.
type Parser struct {
	Now Opt[Time] // stands in for a missing time

	// Time and Number, if not nil, read the times and numbers that are given as
	// text: cells, and JSON strings.
	Time   func(field, text string) (Time, error)
	Number func(field, text string) (float64, error)
}

// JSON reads one object.
func (p *Parser) JSON(json []byte) (Event, error) {
	if len(json) > MaxEventBytes {
		return Event{}, tooLarge()
	}
	if start := bytes.TrimSpace(json); len(start) > 0 && start[0] == '[' {
		return Event{}, &FieldError{Cause: "an event must be a JSON object, not a list"}
	}
	r := textRecord{table: events, parser: *p}
	if err := jsontext.Each(string(json), r.note); err != nil {
		e, _ := r.event()
		return e.withoutTerms(), &FieldError{Cause: "not valid JSON: " + err.Error()}
	}
	e, err := r.event()
	e.ID = detach(e.ID, len(json))
	return e, err
}

// Cells reads one row of a table, in which cells[i] holds the field names[i].
// It skips a cell whose name is empty. A list is a|b and a map is a=3|b=10;
// either may be JSON instead.
func (p *Parser) Cells(names, cells []string) (Event, error) {
	r := textRecord{table: events, parser: *p}
	for i, cell := range cells[:min(len(cells), len(names))] {
		if names[i] != "" {
			r.note(names[i], jsontext.Value{Kind: jsontext.String, Text: cell})
		}
	}
	return r.event()
}

// ParseDecision reads what AppendJSON wrote. It skips fields that it does not
// know, which a later version may have added.
func ParseDecision(text []byte) (d Decision, err error) {
	r := textRecord{table: decisions, lenient: true}
	if err := jsontext.Each(string(text), r.note); err != nil {
		return Decision{}, fmt.Errorf("not a decision: %w", err)
	}
	typeName := r.take(decisionType).Text
	if !slices.Contains(decisionType.Choices, typeName) {
		return Decision{}, fmt.Errorf("not a decision: its type is %s", words.Quote(typeName))
	}
	d.Type = DecisionType(typeName)
	if d.parse(&r); r.err != nil {
		return Decision{}, fmt.Errorf("not a decision: %w", r.err)
	}
	return d, nil
}

// textRecord is a record that is given as text. It notes all the cells first, since the type, which says
// where the rest belong, may come last. It reads on after a fault, so that the type and id are known.
type textRecord struct {
	table   *table
	parser  Parser
	lenient bool // pass over what is unknown, missing or of another type

	cells   [usualCells]cell
	more    []cell // those after usualCells
	noted   uint8
	named   [fields.MaxColumns]bool  // even with a null or an empty cell
	byName  [fields.MaxColumns]uint8 // for each column, 1 + its cell's number, or 0
	unknown Opt[string]
	field   *field // the one being read
	column  string // its name, or that of one of its coordinates
	err     error
}

// usualCells is as many as most records have. So many need no allocation.
const usualCells = 12

type cell struct {
	jsontext.Value
	column uint8
	taken  bool
}

func (r *textRecord) note(name string, v jsontext.Value) {
	switch column := r.table.column(name); {
	case column < 0:
		r.unknown = Some(r.unknown.Or(name))
	case r.named[column]:
		r.fail(fieldErrorf(name, "given twice"))
	case v.Kind == jsontext.Null || v.Text == "":
		r.named[column] = true
	default:
		r.named[column] = true
		if c := (cell{Value: v, column: uint8(column)}); r.noted < usualCells {
			r.cells[r.noted] = c
		} else {
			r.more = append(r.more, c)
		}
		r.noted++
		r.byName[column] = r.noted
	}
}

func (r *textRecord) numbered(i uint8) *cell {
	if i < usualCells {
		return &r.cells[i]
	}
	return &r.more[i-usualCells]
}

// has reports whether a field has a cell.
func (r *textRecord) has(f *field) bool {
	return r.byName[f.column] != 0
}

// need is has for a number or a time that is required. Validate could not tell that it was missing.
func (r *textRecord) need(f *field) bool {
	if !r.has(f) && !r.lenient && (f != eventTime || !r.parser.Now.Set) {
		r.fail(missingField(f))
	}
	return r.has(f)
}

// take gives a field's cell, to be read next.
func (r *textRecord) take(f *field) jsontext.Value { return r.takeColumn(f, 0) }

func (r *textRecord) takeColumn(f *field, i int) jsontext.Value {
	if r.byName[f.column+i] == 0 {
		return jsontext.Value{}
	}
	c := r.numbered(r.byName[f.column+i] - 1)
	c.taken, r.field, r.column = true, f, f.names[i]
	return c.Value
}

func (r *textRecord) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *textRecord) failf(format string, args ...any) {
	r.fail(fieldErrorf(r.column, format, args...))
}

func (r *textRecord) event() (Event, error) {
	var e Event
	if r.has(eventType) {
		e.Type = EventType(r.choice(r.take(eventType)))
	} else {
		r.fail(missingField(eventType))
	}
	e.parse(r)
	if r.refuseOthers(string(e.Type)); r.unknown.Set {
		r.err = unknownField(r.unknown.Value, e.Type.Fields())
	}
	if r.err != nil {
		return e.withoutTerms(), r.err
	}
	if !r.has(eventTime) {
		e.Time = r.parser.Now.Value
	}
	return e, e.Validate()
}

// refuseOthers looks at the cells that are left, which are for other types. An empty list or map is no fault.
// Even so it reads each, because a Parser's functions may be surveying how the file spells its times and numbers.
func (r *textRecord) refuseOthers(typeName string) {
	for i := range r.noted {
		c := r.numbered(i)
		if c.taken {
			continue
		}
		f := r.table.owners[c.column]
		v, given := r.takeColumn(f, int(c.column)-f.column), true
		switch {
		case f.Kind == fields.Names:
			given = len(r.names(v)) > 0
		case f.Kind == fields.Amounts || f.Kind == fields.Texts:
			given = len(r.texts(v)) > 0
		case f.Kind == fields.Records:
			given = v.Text != "[]"
		case f.Kind == fields.Time:
			r.time(v)
		case f.Kind == fields.Place || f.Kind.IsNumeric():
			r.number(v)
		}
		if given {
			r.fail(strayField(r.column, typeName))
		}
	}
}
