package schemas

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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
	r := textRecord{parser: *p}
	if err := jsontext.Each(string(json), r.set); err != nil {
		return r.head, &FieldError{Cause: "not valid JSON: " + err.Error()}
	}
	r.head.ID = detach(r.head.ID, len(json))
	return r.finish()
}

// Cells reads one row of a table, in which cells[i] holds the field names[i].
// It skips a cell whose name is empty. A list is a|b and a map is a=3|b=10;
// either may be JSON instead.
func (p *Parser) Cells(names, cells []string) (Event, error) {
	r := textRecord{parser: *p}
	for i, cell := range cells[:min(len(cells), len(names))] {
		if names[i] != "" {
			r.set(names[i], jsontext.Value{Kind: jsontext.String, Text: cell})
		}
	}
	return r.finish()
}

// textRecord fills a record from text. It reads on after a fault, so that the
// type and id are known wherever they stand.
type textRecord struct {
	record
	parser  Parser
	named   fieldSet
	unknown Opt[string]
	field   field // the one being read
	err     error
}

func (r *textRecord) finish() (Event, error) {
	switch {
	case r.unknown.Set:
		return r.head, unknownField(r.unknown.Value, r.head.Type)
	case r.err != nil:
		return r.head, r.err
	case r.head.Type == "":
		return r.head, unknownType("")
	case !r.given.has(fTime) && !r.parser.Now.Set:
		return r.head, fieldErrorf(fTime, "missing")
	case !r.given.has(fTime):
		r.head.Time = r.parser.Now.Value
	}
	e, err := r.event()
	if err == nil {
		err = e.Validate()
	}
	return e, err
}

func (r *textRecord) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *textRecord) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fieldErrorf(r.field, format, args...)
	}
}

func absent(v jsontext.Value) bool { return v.Kind == jsontext.Null || v.Text == "" }

func (r *textRecord) set(name string, v jsontext.Value) {
	f, known := fieldsByName[name]
	if !known {
		r.unknown = Some(r.unknown.Or(name))
		return
	}
	r.field = f
	if r.named.has(f) {
		r.failf("given twice")
	}
	if r.named |= 1 << f; !absent(v) {
		r.given |= 1 << f
		r.read(f, v)
	}
}

func (r *textRecord) read(f field, v jsontext.Value) {
	w, t := &r.worker, &r.task
	switch f {
	case fType:
		r.head.Type = r.eventType(v)
	case fID:
		r.head.ID = r.text(v)
	case fTime:
		r.head.Time = r.time(v)
	case fLat, fLon, fX, fY:
		r.place[f-fLat] = r.number(v)
	case fSkills:
		r.skills = r.list(v)
	case fFees:
		w.Fees = readPairs(r, v, r.money)
	case fCostPerKm:
		w.CostPerKm = Some(r.money(v))
	case fSpeedKmh:
		w.SpeedKmh = Some(r.number(v))
	case fRadiusKm:
		w.RadiusKm = Some(r.number(v))
	case fTravelKm:
		w.TravelKm = Some(r.number(v))
	case fLeavesAt:
		w.LeavesAt = Some(r.time(v))
	case fFinishBy:
		w.FinishBy = Some(r.time(v))
	case fDestLat, fDestLon, fDestX, fDestY:
		r.dest[f-fDestLat] = r.number(v)
	case fMaxTasks:
		w.MaxTasks = Some(r.count(v))
	case fPreferences:
		w.Preferences = readPairs(r, v, r.money)
	case fBudget:
		t.Budget = Some(r.money(v))
	case fExpiresAt:
		t.ExpiresAt = Some(r.time(v))
	case fStartAfter:
		t.StartAfter = Some(r.time(v))
	case fStartBy:
		t.StartBy = Some(r.time(v))
	case fDurationS:
		t.DurationS = Some(r.number(v))
	case fMaxCrew:
		t.MaxCrew = Some(r.count(v))
	case fDependsOn:
		t.DependsOn = r.list(v)
	case fCategory:
		t.Category = r.text(v)
	case fWorker:
		r.head.DeclinedBy = r.text(v)
	case fMeta:
		r.meta = readPairs(r, v, r.text)
	}
}

var wordSeparators = strings.NewReplacer(" ", "_", "-", "_")

func (r *textRecord) eventType(v jsontext.Value) EventType {
	i := slices.Index(eventTypes[:], EventType(v.Text))
	if i < 0 {
		i = slices.Index(eventTypes[:], EventType(wordSeparators.Replace(FoldSkill(v.Text))))
	}
	if i < 0 {
		r.fail(unknownType(v.Text))
		return ""
	}
	return eventTypes[i]
}

// text takes a number as it is written, so that 7 and "7" are one id.
func (r *textRecord) text(v jsontext.Value) string {
	if v.Kind >= jsontext.Array || v.Kind == jsontext.Bool && r.field != fMeta {
		r.failf("expected text, not %s", v.Kind)
		return ""
	}
	return v.Text
}

func (r *textRecord) number(v jsontext.Value) (n float64) {
	var err error
	switch {
	case v.Kind == jsontext.Number:
		n, _ = strconv.ParseFloat(v.Text, 64) // out of range is infinite, and refused as that
	case v.Kind != jsontext.String:
		err = fmt.Errorf("expected a number, not %s", v.Kind)
	case r.parser.Number != nil:
		n, err = r.parser.Number(r.field.String(), v.Text)
	default:
		n, err = parseNumber(strings.TrimSpace(v.Text))
	}
	if err != nil {
		r.failf("%v", err)
	}
	return n
}

func (r *textRecord) money(v jsontext.Value) Money {
	m, err := moneyIn(r.field, r.number(v))
	r.fail(err)
	return m
}

func (r *textRecord) count(v jsontext.Value) int {
	n := r.number(v)
	if n != math.Trunc(n) || math.Abs(n) > MaxAmount {
		r.failf("is %v, but must be a whole number from 1 to %.0f", n, MaxAmount)
		return 0
	}
	return int(n)
}

func (r *textRecord) time(v jsontext.Value) (t Time) {
	var err error
	switch {
	case v.Kind == jsontext.Number:
		t, err = unixTime(r.number(v))
	case v.Kind != jsontext.String:
		err = fmt.Errorf("expected a time, not %s", v.Kind)
	case r.parser.Time != nil:
		t, err = r.parser.Time(r.field.String(), v.Text)
	default:
		t, err = ParseTime(strings.TrimSpace(v.Text))
	}
	if err != nil {
		r.failf("%v", err)
	}
	return t
}

// embedded unwraps a list or a map that a cell holds as JSON.
func embedded(v jsontext.Value) jsontext.Value {
	if v.Kind == jsontext.String && (v.Text[0] == '[' || v.Text[0] == '{') {
		if inner, err := jsontext.Parse(v.Text); err == nil {
			return inner
		}
	}
	return v
}

func (r *textRecord) list(v jsontext.Value) []string {
	v = embedded(v)
	var buffer [16]string
	items := buffer[:0]
	switch v.Kind {
	case jsontext.Array:
		r.fail(jsontext.Each(v.Text, func(_ string, item jsontext.Value) {
			if item.Kind != jsontext.Null {
				items = append(items, r.text(item))
			}
		}))
	case jsontext.String:
		if strings.HasPrefix(v.Text, "['") || strings.HasPrefix(v.Text, `["`) {
			r.failf(`%s is not a list: write a|b or ["a","b"]`, words.Quote(v.Text))
		}
		for item := range strings.SplitSeq(v.Text, "|") {
			if item = strings.TrimSpace(item); item != "" {
				items = append(items, item)
			}
		}
	default:
		r.failf("expected a list, not %s", v.Kind)
	}
	return kept(r, items)
}

func readPairs[V any](r *textRecord, v jsontext.Value, read func(jsontext.Value) V) []Pair[V] {
	v = embedded(v)
	var buffer [16]Pair[V]
	pairs := buffer[:0]
	add := func(key string, value jsontext.Value) {
		if value.Kind != jsontext.Null && (value.Text != "" || r.field == fMeta) {
			pairs = append(pairs, Pair[V]{key, read(value)})
		}
	}
	switch {
	case v.Kind == jsontext.Object || v.Text == "[]": // PHP and Lua write an empty map as a list
		r.fail(jsontext.Each(v.Text, add))
	case v.Kind == jsontext.String:
		for item := range strings.SplitSeq(v.Text, "|") {
			if key, value, ok := strings.Cut(item, "="); ok {
				add(strings.TrimSpace(key), jsontext.Value{Kind: jsontext.String, Text: strings.TrimSpace(value)})
			} else if strings.TrimSpace(item) != "" {
				r.failf("%s has no '=': a map is written a=3|b=10", words.Quote(item))
			}
		}
	default:
		r.failf("expected a map, not %s", v.Kind)
	}
	result := kept(r, pairs)
	slices.SortStableFunc(result, byKey)
	return result
}

// kept copies items to the heap. An empty list counts as absent.
func kept[T any](r *textRecord, items []T) []T {
	if len(items) == 0 {
		r.given &^= 1 << r.field
		return nil
	}
	return append(make([]T, 0, len(items)), items...)
}
