package files

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/producers/internal/table"
	"github.com/muster-dispatch/muster/schemas"
)

// eventLayout is that of a table whose columns are named after the fields.
// It cannot do without the required ones.
func eventLayout(required ...string) reading.Layout {
	return reading.Layout{
		Rate: rateHeader,
		Bind: func(t reading.Table) (reading.Convert, error) {
			fields, err := fieldsOf(t.Header)
			if err == nil {
				err = requireColumns(fields, required)
			}
			if err != nil {
				return nil, err
			}
			warnOfUnknown(t.Header, fields, t.Warn)
			return converter(fields, t.Warn), nil
		},
	}
}

func rateHeader(cells []string) table.Rating {
	var fields []string
	for _, cell := range cells {
		if f := reading.FieldNamed(cell); f != "" && !slices.Contains(fields, f) {
			fields = append(fields, f)
		}
	}
	return table.Rating{Score: len(fields), Enough: slices.Contains(fields, "type") && slices.Contains(fields, "id")}
}

// fieldsOf gives each column's field, or "". A field's own name wins over a synonym.
func fieldsOf(header []string) ([]string, error) {
	fields := make([]string, len(header))
	for i, column := range header {
		field := reading.FieldNamed(column)
		j := slices.Index(fields[:i], field)
		if field == "" || j < 0 {
			fields[i] = field
			continue
		}
		isOwn := func(k int) bool { return reading.Squash(header[k]) == reading.Squash(field) }
		if isOwn(i) == isOwn(j) {
			return nil, fmt.Errorf("two columns give %s: %s and %s", field, words.Quote(header[j]), words.Quote(column))
		}
		if isOwn(i) {
			fields[i], fields[j] = field, ""
		}
	}
	return fields, nil
}

func requireColumns(fields, required []string) error {
	const advice = "muster import turns another system's export into events"
	if !slices.ContainsFunc(fields, func(f string) bool { return f != "" }) {
		return errors.New("this is neither JSON nor a table whose header names " + strings.Join(required, ", ") + "; " + advice)
	}
	missing := slices.DeleteFunc(slices.Clone(required), func(f string) bool { return slices.Contains(fields, f) })
	if len(missing) > 0 {
		return errors.New("the header has no column for " + strings.Join(missing, " or ") + "; " + advice)
	}
	return nil
}

func warnOfUnknown(header, fields []string, warn func(string)) {
	const mostNamed = 50
	named := 0
	for i, column := range header {
		if column == "" || fields[i] != "" {
			continue
		}
		if named++; named > mostNamed {
			warn("more unknown columns are ignored")
			return
		}
		message := "the unknown column " + words.Quote(column) + " is ignored"
		if nearest, ok := spelling.Near(column, schemas.EventType("").Fields()); ok {
			message += "; the nearest field is " + nearest
		}
		warn(message)
	}
}

func converter(fields []string, warn func(string)) reading.Convert {
	lists := reading.ListWatch{Warn: warn}
	return func(p *schemas.Parser, _ int, cells []string) (schemas.Event, error) {
		var failed error
		for i, cell := range cells[:min(len(cells), len(fields))] {
			// Someone may be called Null.
			if reading.IsNull(cell) && fields[i] != "id" {
				cells[i] = ""
			}
			lists.See(fields[i], cell)
			if failed == nil {
				failed = reading.CheckFormula(fields[i], cell)
			}
		}
		e, err := p.Cells(fields, cells)
		return e, cmp.Or(failed, err)
	}
}
