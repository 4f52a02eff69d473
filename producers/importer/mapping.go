package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/producers/internal/table"
)

// MappingError says that the mapping does not fit the file.
type MappingError struct {
	Cause     string
	Columns   []string // the file's
	Suggested []string // FIELD=COLUMN, guessed from the names and the values, for fields that have no column yet
}

func (e *MappingError) Error() string { return e.Cause }

// mapping gives each field its columns.
type mapping map[string][]int

// rateHeader takes for the header the first row that has every mapped column,
// and else the one with most names that mean something.
func (o *Options) rateHeader(cells []string) table.Rating {
	var mapped, found, known, names int
	for _, spec := range o.Map {
		if spec != "" {
			mapped++
			if _, err := columnsOf(spec, cells); err == nil {
				found++
			}
		}
	}
	for _, cell := range cells {
		if reading.FieldNamed(cell) != "" || slices.ContainsFunc(clues, func(c clue) bool { return c.rank(cell) >= 0 }) {
			known++
		}
		if cell != "" && !strings.ContainsAny(cell[:1], "0123456789-") {
			names++
		}
	}
	return table.Rating{
		Score:  (found+known)*100 + min(names, 99),
		Enough: found == mapped && max(found, known) >= 2,
	}
}

// columnsOf finds a column, or those of "A+B".
func columnsOf(spec string, header []string) ([]int, error) {
	if i := slices.Index(header, spec); i >= 0 && !slices.Contains(header[i+1:], spec) {
		return []int{i}, nil
	}
	var columns []int
	for name := range strings.SplitSeq(spec, "+") {
		name = strings.TrimSpace(name)
		matches := matching(header, func(column string) bool { return column == name })
		if squashed := reading.Squash(name); len(matches) == 0 && squashed != "" {
			matches = matching(header, func(column string) bool { return reading.Squash(column) == squashed })
		}
		if len(matches) != 1 {
			return nil, &columnError{name, len(matches), header}
		}
		columns = append(columns, matches[0])
	}
	return columns, nil
}

// columnError looks for the nearest name only if it is shown.
type columnError struct {
	name    string
	matches int
	header  []string
}

func (e *columnError) Error() string {
	if e.matches > 1 {
		return fmt.Sprintf("%d columns are named %s; rename one", e.matches, words.Quote(e.name))
	}
	if nearest, ok := spelling.Near(e.name, e.header); ok {
		return fmt.Sprintf("no column is named %s; the nearest is %s", words.Quote(e.name), words.Quote(nearest))
	}
	return "no column is named " + words.Quote(e.name)
}

func matching(header []string, match func(column string) bool) []int {
	var columns []int
	for i, column := range header {
		if match(column) {
			columns = append(columns, i)
		}
	}
	return columns
}

func (o *Options) bind(t reading.Table) (reading.Convert, error) {
	header, m := t.Header, mapping{}
	for _, field := range slices.Sorted(maps.Keys(o.Map)) {
		if m[field] = nil; o.Map[field] == "" {
			continue
		}
		var err error
		if m[field], err = columnsOf(o.Map[field], header); err != nil {
			return nil, &MappingError{Cause: "--map " + field + ": " + err.Error(), Columns: header}
		}
	}
	constants, _ := constantsOf(o.Set) // Validate has seen them
	for field := range constants {
		m[field] = slices.Clip(m[field]) // present, with or without columns
	}
	byName := m.addByName(header, targets(o.As))
	notations := o.notations(m, header, t.Warn)
	if t.Locale != nil { // a survey's pass has nothing to add
		if err := o.review(m, byName, notations, t); err != nil {
			return nil, err
		}
	}
	if o.Date != "" && !m.has(ownTime) {
		m[ownTime], constants[ownTime] = nil, constant{text: o.Date}
	}
	return o.newConverter(t, m, constants, notations).convert, nil
}

// review holds a mapping against the file's first rows. It fails if the mapping lacks something, and warns of what looks wrong.
func (o *Options) review(m mapping, byName []string, notations map[source]notation, t reading.Table) error {
	s := sample{t.Header, t.Sample()}
	known := mapping{}
	if lat, lon, found := s.degreesAsKm(m, notations); found {
		t.Warn(fmt.Sprintf("x and y are kilometres on a plane, but their values look like degrees; if they are, map lat to %s and lon to %s",
			words.Quote(s.header[lat]), words.Quote(s.header[lon])))
		if o.Map["x"] == "" && o.Map["y"] == "" {
			known = mapping{"lat": {lat}, "lon": {lon}}
		}
	}
	suggested := s.suggest(o.As, m, known)
	if missing := m.missing(o.Date != ""); missing != "" {
		if !m.has(ownTime) && o.Date == "" && s.hasClocksOnly() {
			missing += "; for times of day that have no date, give --date"
		}
		return &MappingError{Cause: "say which column holds " + missing, Columns: s.header, Suggested: suggested}
	}
	if len(byName) > 0 {
		t.Warn("columns used for their names: " + strings.Join(byName, ", "))
	}
	if !m.has(ownTime) {
		t.Warn("no column is mapped to time, so every row takes the start of " + o.Date)
	}
	if len(o.Map) == 0 && len(suggested) > 0 {
		t.Warn("you may also want to --map " + strings.Join(suggested, ", "))
	}
	s.warnOfColumns(m, notations, t.Warn)
	return nil
}

// placeForms has the ways to give each place, the event's own first: as lat and lon,
// as x and y, or whole. Using one rules out the others.
var placeForms = func() (forms [][][]string) {
	for _, f := range fields.Events.Fields {
		if columns := f.Columns(); f.Kind == fields.Place {
			forms = append(forms, [][]string{columns[:2], columns[2:], {f.Name}})
		}
	}
	return forms
}()

func (m mapping) has(field string) bool {
	_, ok := m[field]
	return ok
}

// isOpen reports whether the field is still to be filled, in any form.
func (m mapping) isOpen(field string) bool {
	for _, forms := range placeForms {
		own := slices.IndexFunc(forms, func(form []string) bool { return slices.Contains(form, field) })
		for i, form := range forms {
			if own >= 0 && i != own && slices.ContainsFunc(form, m.has) {
				return false
			}
		}
	}
	return !m.has(field)
}

// addByName maps the columns that have a field's name or a sure synonym of it.
func (m mapping) addByName(header, targets []string) (added []string) {
	for _, field := range targets {
		columns := matching(header, func(column string) bool { return reading.Squash(column) == reading.Squash(field) })
		if len(columns) == 0 {
			columns = matching(header, func(column string) bool { return reading.FieldNamed(column) == field })
		}
		if len(columns) == 0 {
			columns = matching(header, func(column string) bool { return isInAnotherUnit(column, field) })
		}
		// A column called "place" as often holds a name as coordinates, and "time"
		// beside "date" only half of the time.
		if len(columns) != 1 || !m.isOpen(field) || fields.KindOf(field) == fields.Place || dateBeside(header, columns[0]) >= 0 {
			continue
		}
		m[field] = columns
		added = append(added, field+"="+header[columns[0]])
	}
	return added
}

// isInAnotherUnit tells a column such as "Duration (min)" or "radius_mi", which has a field's name but for the unit.
func isInAnotherUnit(column, field string) bool {
	measure := locale.MeasureOf(field)
	if measure == nil {
		return false
	}
	unit, rest := measure.UnitIn(column)
	_, fieldsRest := measure.UnitIn(field)
	return unit != "" && rest == fieldsRest
}

func (m mapping) missing(hasDate bool) string {
	var missing []string
	if !m.has(ownTime) && !hasDate {
		missing = append(missing, "the time")
	}
	whole := func(form []string) bool { return m.has(form[0]) && m.has(form[len(form)-1]) }
	if !slices.ContainsFunc(placeForms[0], whole) {
		missing = append(missing, "the place (lat and lon, x and y, or place for both in one)")
	}
	return strings.Join(missing, " and ")
}
