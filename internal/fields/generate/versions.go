package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/fields"
)

// version is one of a table's Avro schemas.
type version struct {
	number int
	file   string
	record *avro.Type
}

// readVersions reads event.avsc, event.v2.avsc and so on, for as long as there is one.
func readVersions(repository fs.FS, noun string) (all []version, err error) {
	for file := noun + ".avsc"; ; file = fmt.Sprintf("%s.v%d.avsc", noun, len(all)+1) {
		text, err := fs.ReadFile(repository, "schemas/"+file)
		if errors.Is(err, fs.ErrNotExist) && len(all) > 0 {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		record, err := avro.Parse(string(text))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		all = append(all, version{len(all) + 1, file, record})
	}
}

// check requires the newest schema to match the table, and each schema to extend the one before it.
func check(table *fields.Table, versions []version) error {
	for i, v := range versions[1:] {
		if err := extends(v.record, versions[i].record); err != nil {
			return fmt.Errorf("%s would break the readers of %s: %w", v.file, versions[i].file, err)
		}
	}
	newest := versions[len(versions)-1]
	if len(newest.record.Fields) > fields.MaxColumns {
		return fmt.Errorf("%s has more than the limit of %d fields", newest.file, fields.MaxColumns)
	}
	if err := matches(newest.record, table.Fields); err != nil {
		return fmt.Errorf("%s does not match the table: %w", newest.file, err)
	}
	return nil
}

// extends allows only what Avro resolves in both directions: new fields at the end of a record, which
// default to null or empty, and new symbols at the end of an enum. From the second version on an enum
// has a default, which is what a reader then takes for a symbol that came after its time.
func extends(later, earlier *avro.Type) error {
	switch {
	case later.Kind != earlier.Kind || later.Name != earlier.Name || later.Logical != earlier.Logical || len(later.Branches) != len(earlier.Branches):
		return errors.New("its type has changed")
	case len(later.Fields) < len(earlier.Fields):
		return errors.New("a field has gone")
	case !slices.Equal(later.Symbols[:min(len(later.Symbols), len(earlier.Symbols))], earlier.Symbols):
		return errors.New("new symbols go after the old ones")
	case later.Items != nil:
		return extends(later.Items, earlier.Items)
	}
	for i := range later.Branches {
		if err := extends(later.Branches[i], earlier.Branches[i]); err != nil {
			return err
		}
	}
	for i, f := range later.Fields {
		var err error
		switch spelt, _ := f.Type.OrNull(); {
		case spelt.Kind == "enum" && !slices.Contains(spelt.Symbols, spelt.Fallback):
			err = errors.New(`an enum needs a symbol such as "unknown" as its default`)
		case i >= len(earlier.Fields) && !f.DefaultsToNothing():
			err = errors.New("a new field must default to null, [] or {}")
		case i >= len(earlier.Fields):
		case f.Name != earlier.Fields[i].Name:
			err = errors.New("new fields go after the old ones")
		default:
			err = extends(f.Type, earlier.Fields[i].Type)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

// matches requires a line of the schema for each column of the rows, and a row for each line.
func matches(record *avro.Type, rows []fields.Field) error {
	for _, line := range record.Fields {
		if !slices.ContainsFunc(rows, func(row fields.Field) bool { return slices.Contains(row.Columns(), line.Name) }) {
			return fmt.Errorf("%s has no row", line.Name)
		}
	}
	for _, row := range rows {
		first := lineOf(record, row.Columns()[0])
		for i, column := range row.Columns() {
			if first < 0 || lineOf(record, column) != first+i {
				return fmt.Errorf("it has no line for %s, or not in its place", column)
			}
			if err := suits(record.Fields[first+i].Type, &row); err != nil {
				return fmt.Errorf("%s: %w", column, err)
			}
		}
	}
	return nil
}

func lineOf(record *avro.Type, name string) int {
	return slices.IndexFunc(record.Fields, func(f avro.Field) bool { return f.Name == name })
}

func suits(spelt *avro.Type, row *fields.Field) error {
	spelt, nullable := spelt.OrNull()
	name, isList := spelt.Kind, spelt.Items != nil
	if isList {
		name += " of " + spelt.Items.Kind
	}
	symbols := slices.DeleteFunc(slices.Clone(spelt.Symbols), func(s string) bool { return s == spelt.Fallback })
	switch want := kinds[row.Kind].avro; {
	case name != want || isList && nullable:
		return fmt.Errorf("its type must be %s", want)
	case !isList && !nullable && (!row.Required || row.Of != "" || row.Kind == fields.Place):
		return fmt.Errorf(`it can be absent, so its type must be ["null", %s]`, want)
	case !slices.Equal(slices.Sorted(slices.Values(symbols)), slices.Sorted(slices.Values(row.Choices))):
		return fmt.Errorf("its symbols must be %v", row.Choices)
	case row.Kind == fields.Records:
		return matches(spelt.Items, row.Items)
	}
	return nil
}
