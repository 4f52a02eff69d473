package importer

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// converter rewrites an export's row as a row of events, for schemas to read.
type converter struct {
	as        schemas.EventType
	header    []string
	mapping   mapping
	constants map[string]constant
	fields    []string // the mapping's, sorted
	places    []fields.Field
	times     []fields.Field // the event's own first
	notations map[source]notation
	date      time.Time      // of Options.Date, or zero
	locale    *locale.Reader // nil in a survey
	lists     reading.ListWatch

	values       map[string]string     // of the row in hand, by field
	clocks       map[string]*clockTime // likewise
	names, cells []string
}

func (o *Options) newConverter(t reading.Table, m mapping, constants map[string]constant, notations map[source]notation) *converter {
	date, _ := time.Parse(time.DateOnly, o.Date) // Validate has seen it
	return &converter{
		as: o.As, header: t.Header, mapping: m, constants: constants, fields: slices.Sorted(maps.Keys(m)),
		places: fields.Events.Places(string(o.As)), times: timeFields(o.As), notations: notations, date: date, locale: t.Locale,
		lists: reading.ListWatch{Warn: t.Warn}, values: map[string]string{}, clocks: map[string]*clockTime{},
	}
}

func (c *converter) convert(p *schemas.Parser, n int, row []string) (schemas.Event, error) {
	clear(c.values)
	clear(c.clocks)
	err := c.gather(row)
	if len(c.mapping["id"]) == 0 && c.values["id"] == "" {
		c.values["id"] = strconv.Itoa(n)
	}
	for i := range c.places {
		err = cmp.Or(err, c.splitPlace(c.places[i].Name, c.places[i].Prefix()))
	}
	err = cmp.Or(err, c.joinMeta(), c.settleTimes())
	c.names, c.cells = append(c.names[:0], "type"), append(c.cells[:0], string(c.as))
	for _, field := range slices.Sorted(maps.Keys(c.values)) {
		c.names, c.cells = append(c.names, field), append(c.cells, c.values[field])
	}
	// Even a row that has failed is read, since its other cells may settle a doubt.
	e, parseErr := p.Cells(c.names, c.cells)
	if err == nil && c.values["lat"]+c.values["lon"]+c.values["x"]+c.values["y"] == "" {
		err = &schemas.FieldError{Field: "place", Cause: "missing"}
	}
	return e, c.withColumn(cmp.Or(err, parseErr))
}

// gather takes each field's text from its columns or its constant.
func (c *converter) gather(row []string) (err error) {
	for _, field := range c.fields {
		cells, cellErr := c.cellsOf(field, row)
		value, joinErr := c.joined(field, cells)
		if err = cmp.Or(err, cellErr, joinErr); len(cells) == 0 && !c.constants[field].relative {
			value = c.constants[field].text
			cells = []string{value}
		} else {
			c.lists.See(field, value)
		}
		if c.values[field] = value; value != "" && fields.KindOf(field) == fields.Time {
			c.noteClock(field, cells)
		}
	}
	return err
}

// cellsOf gives those of a field's cells that hold something, each with its column's unit.
func (c *converter) cellsOf(field string, row []string) (cells []string, err error) {
	for _, i := range c.mapping[field] {
		if i < len(row) && !isAbsent(field, row[i]) {
			err = cmp.Or(err, reading.CheckFormula(field, row[i]))
			cells = append(cells, c.notations[source{field, i}].complete(field, row[i]))
		}
	}
	return cells, err
}

func (c *converter) joined(field string, parts []string) (string, error) {
	columns := c.mapping[field]
	switch {
	case len(parts) == 0 || len(columns) == 1:
		return strings.Join(parts, ""), nil
	case fields.KindOf(field) == fields.Names:
		return strings.Join(parts, "|"), nil
	case field == "category" || strings.HasPrefix(field, metaPrefix):
		return strings.Join(parts, " "), nil
	case len(parts) < len(columns):
		return "", &schemas.FieldError{Field: field, Cause: "one of its columns is empty"}
	case field == "id":
		return strings.Join(parts, "-"), nil
	}
	return strings.Join(parts, " "), nil
}

// isAbsent knows more words for nothing where a number or a time is due than
// in text, where NA may be Namibia.
func isAbsent(field, cell string) bool {
	if cell == "" || reading.IsNull(cell) {
		return true
	}
	if len(cell) > len("none") || !slices.Contains([]string{"na", "n/a", "none", "-"}, strings.ToLower(cell)) {
		return false
	}
	kind := fields.KindOf(field)
	return kind.IsNumeric() || kind == fields.Time || kind == fields.Place
}

// splitPlace turns a place that is given whole into its two coordinates, and takes 0,0 for none.
func (c *converter) splitPlace(field, prefix string) error {
	cell := c.values[field]
	delete(c.values, field)
	if cell != "" {
		lat, lon, err := splitPlace(cell)
		if err != nil {
			return &schemas.FieldError{Field: field, Cause: err.Error()}
		}
		c.values[prefix+"lat"], c.values[prefix+"lon"] = lat, lon
	}
	if !isZero(c.values[prefix+"lat"]) || !isZero(c.values[prefix+"lon"]) {
		return nil
	}
	delete(c.values, prefix+"lat")
	delete(c.values, prefix+"lon")
	if field == "place" {
		return &schemas.FieldError{Field: field, Cause: "missing (0,0 stands for no place)"}
	}
	return nil
}

// joinMeta gathers the fields meta.NAME into meta.
func (c *converter) joinMeta() (err error) {
	var meta map[string]string
	for _, field := range c.fields {
		name, isMeta := strings.CutPrefix(field, metaPrefix)
		if !isMeta {
			continue
		}
		value := c.values[field]
		if delete(c.values, field); value == "" {
			continue
		}
		if !utf8.ValidString(value) {
			err = &schemas.FieldError{Field: field, Cause: words.Quote(value) + " is not valid UTF-8"}
		}
		if meta == nil {
			meta = map[string]string{}
		}
		meta[name] = value
	}
	if meta == nil {
		return err
	}
	if c.values["meta"] != "" {
		return &schemas.FieldError{Field: "meta", Cause: "given both whole and as meta.NAME"}
	}
	text, _ := json.Marshal(meta) // text cannot fail
	c.values["meta"] = string(text)
	return err
}

// withColumn tells the user where in their file a field came from.
func (c *converter) withColumn(err error) error {
	fault, ok := errors.AsType[*schemas.FieldError](err)
	if !ok {
		return err
	}
	columns := c.mapping[fault.Field]
	if len(columns) == 0 && slices.Contains([]string{"place", "lat", "lon"}, fault.Field) {
		columns = slices.Concat(c.mapping["place"], c.mapping["lat"], c.mapping["lon"], c.mapping["x"], c.mapping["y"])
	}
	var names []string
	for _, i := range columns {
		names = append(names, words.Quote(c.header[i]))
	}
	if len(names) == 0 {
		return err
	}
	return &schemas.FieldError{Field: fault.Field, Cause: fmt.Sprintf("from %s: %s", strings.Join(names, " and "), fault.Cause)}
}
