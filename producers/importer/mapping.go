package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/producers/internal/table"
)

// MappingError says that the mapping does not fit the file.
type MappingError struct {
	Cause     string
	Columns   []string // the file's
	Suggested []string // FIELD=COLUMN, guessed from the names, for fields that have no column yet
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
	return fmt.Sprintf("no column is named %s; the nearest is %s", words.Quote(e.name), words.Quote(spelling.Nearest(e.name, e.header)))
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

func (o *Options) bind(header []string, warn func(string)) (reading.Convert, error) {
	m := mapping{}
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
	suggested := m.suggest(header, targets(o.As))
	if missing := m.missing(); missing != "" {
		return nil, &MappingError{Cause: "say which column holds " + missing, Columns: header, Suggested: suggested}
	}
	if len(byName) > 0 {
		warn("columns used for their names: " + strings.Join(byName, ", "))
	}
	if len(o.Map) == 0 && len(suggested) > 0 {
		warn("you may also want to --map " + strings.Join(suggested, ", "))
	}
	return newConverter(o.As, header, m, constants, warn).convert, nil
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

func (m mapping) missing() string {
	var missing []string
	if !m.has("time") {
		missing = append(missing, "the time")
	}
	whole := func(form []string) bool { return m.has(form[0]) && m.has(form[len(form)-1]) }
	if !slices.ContainsFunc(placeForms[0], whole) {
		missing = append(missing, "the place (lat and lon, x and y, or place for both in one)")
	}
	return strings.Join(missing, " and ")
}
