package schemas

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas/internal/jsontext"
)

// textRecord has a method for each kind of field, which reads the cell that was last taken.

var wordSeparators = strings.NewReplacer(" ", "_", "-", "_")

// choice takes "Worker Left" for worker_left.
func (r *textRecord) choice(v jsontext.Value) string {
	f := r.field
	i := slices.Index(f.Choices, v.Text)
	if i < 0 {
		i = slices.Index(f.Choices, wordSeparators.Replace(FoldSkill(v.Text)))
	}
	if i < 0 {
		r.fail(unknownChoice(f, v.Text))
		return ""
	}
	return f.Choices[i]
}

// text takes a number as it is written, so that 7 and "7" are one id.
func (r *textRecord) text(v jsontext.Value) string {
	if v.Kind == jsontext.Bool {
		r.failf("expected text, not %s", v.Kind)
		return ""
	}
	return r.scalar(v)
}

// scalar is text that also takes true and false.
func (r *textRecord) scalar(v jsontext.Value) string {
	if v.Kind >= jsontext.Array {
		r.failf("expected text, not %s", v.Kind)
		return ""
	}
	return v.Text
}

func (r *textRecord) number(v jsontext.Value) (n float64) {
	if v.Kind == jsontext.Number || r.parser.Number == nil {
		if n, ok := shortDecimal(v.Text); ok {
			return n
		}
	}
	var err error
	switch {
	case v.Kind == jsontext.Number:
		n, _ = strconv.ParseFloat(v.Text, 64) // out of range is infinite, and refused as that
	case v.Kind != jsontext.String:
		err = fmt.Errorf("expected a number, not %s", v.Kind)
	case r.parser.Number != nil:
		n, err = r.parser.Number(r.column, v.Text)
	default:
		n, err = parseNumber(strings.TrimSpace(v.Text))
	}
	if err != nil {
		r.failf("%v", err)
	}
	return n
}

// shortDecimal reads up to 15 digits with at most one point among them, as most numbers are, faster than
// strconv. The digits and the power of ten are both exact in a float64, so the quotient is rounded as strconv rounds.
func shortDecimal(text string) (n float64, ok bool) {
	if len(text) == 0 || len(text) > 15 {
		return 0, false
	}
	digits, decimals := int64(0), 0
	for i := range len(text) {
		switch c := text[i]; {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
		case c == '.' && decimals == 0 && i < len(text)-1:
			decimals = len(text) - 1 - i
		default:
			return 0, false
		}
	}
	return float64(digits) / math.Pow10(decimals), true
}

func (r *textRecord) money(v jsontext.Value) Money {
	m, err := moneyIn(r.column, r.number(v))
	r.fail(err)
	return m
}

func (r *textRecord) sum(v jsontext.Value) Money { return largeMoney(r.number(v)) }

func (r *textRecord) km(v jsontext.Value) float64 { return r.number(v) }

func (r *textRecord) count(v jsontext.Value) int {
	n := r.number(v)
	if n != math.Trunc(n) || math.Abs(n) > MaxAmount {
		r.failf("is %v, but must be a whole number from %.0f to %.0f", n, r.field.Least, r.field.most)
		return 0
	}
	return int(n)
}

func (r *textRecord) serial(v jsontext.Value) int64 {
	n, err := strconv.ParseInt(v.Text, 10, 64)
	if err != nil {
		r.failf("%s is not a whole number", words.Quote(v.Text))
	}
	return n
}

func (r *textRecord) time(v jsontext.Value) (t Time) {
	var err error
	switch {
	case v.Kind == jsontext.Number:
		t, err = unixTime(r.number(v))
	case v.Kind != jsontext.String:
		err = fmt.Errorf("expected a time, not %s", v.Kind)
	case r.parser.Time != nil:
		t, err = r.parser.Time(r.column, v.Text)
	default:
		t, err = ParseTime(strings.TrimSpace(v.Text))
	}
	if err != nil {
		r.failf("%v", err)
	}
	return t
}

func (r *textRecord) place(f *field) Place {
	var c coordinates
	for i := range c {
		if r.byName[f.column+i] != 0 {
			c[i] = Some(r.number(r.takeColumn(f, i)))
		}
	}
	p, err := c.place(f.names)
	r.fail(err)
	return p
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

func (r *textRecord) names(v jsontext.Value) []string {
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
	return kept(items)
}

func (r *textRecord) amounts(v jsontext.Value) []Pair[Money] { return readPairs(r, v, r.money) }

func (r *textRecord) texts(v jsontext.Value) []Pair[string] { return readPairs(r, v, r.scalar) }

func readPairs[V any](r *textRecord, v jsontext.Value, read func(jsontext.Value) V) []Pair[V] {
	v = embedded(v)
	var buffer [16]Pair[V]
	pairs := buffer[:0]
	add := func(key string, value jsontext.Value) {
		if value.Kind != jsontext.Null && (value.Text != "" || r.field.Kind == fields.Texts) {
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
	result := kept(pairs)
	slices.SortStableFunc(result, byKey)
	return result
}

// kept copies items to the heap. An empty list is nil, as an absent one is.
func kept[T any](items []T) []T {
	if len(items) == 0 {
		return nil
	}
	return append(make([]T, 0, len(items)), items...)
}

// textItems adds a zero item to a list for each of a field's objects, and yields it with the object's cells.
// A table's cell holds such a list as JSON.
func textItems[T any](r *textRecord, f *field, list *[]T) iter.Seq2[*textRecord, *T] {
	return func(yield func(*textRecord, *T) bool) {
		for i, object := range r.objects(f) {
			item := &textRecord{table: f.items, parser: r.parser, lenient: r.lenient}
			if item.fail(jsontext.Each(object, item.note)); !yield(item, addItem(list)) {
				return
			}
			if item.unknown.Set && !r.lenient {
				item.err = unknownField(item.unknown.Value, f.items.columnsOf(""))
			}
			if r.fail(inEntry(f, i, item.err)); item.err != nil {
				return
			}
		}
	}
}

func (r *textRecord) objects(f *field) (objects []string) {
	if !r.has(f) {
		return nil
	}
	v := embedded(r.take(f))
	if v.Kind != jsontext.Array {
		r.failf("expected a JSON list of objects, not %s", v.Kind)
		return nil
	}
	r.fail(jsontext.Each(v.Text, func(_ string, item jsontext.Value) {
		if item.Kind == jsontext.Object {
			objects = append(objects, item.Text)
		} else if item.Kind != jsontext.Null {
			r.failf("expected a list of objects, and it holds %s", item.Kind)
		}
	}))
	return objects
}
