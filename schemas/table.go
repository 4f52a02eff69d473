package schemas

import (
	"cmp"
	"slices"

	"github.com/muster-dispatch/muster/internal/fields"
)

// The fields are listed once, in package fields. From that table `make docs` writes the two _generated.go
// files, which call a codec's method for each field. The methods, one for each kind, are written by hand.
var (
	events    = newTable(fields.Events.Fields)
	decisions = newTable(fields.Decisions.Fields)
)

// table numbers the columns of some rows. Rows of one name share their columns.
type table struct {
	rows      []*field
	names     []string    // by column
	byInitial [32][]uint8 // the columns whose names start with each letter
	owners    []*field    // by column: the first row that has it
}

// field is a row as the codecs use it.
type field struct {
	fields.Field
	names  []string // its columns
	column int      // the number of the first
	most   float64  // Most, or else the limit of all amounts
	items  *table   // of Records
}

func newTable(rows []fields.Field) *table {
	t := &table{}
	for _, row := range rows {
		f := &field{Field: row, names: row.Columns(), most: cmp.Or(row.Most, MaxAmount)}
		if row.Kind == fields.Records {
			f.items = newTable(row.Items)
		}
		for _, name := range f.names {
			if t.column(name) < 0 {
				t.byInitial[initial(name)] = append(t.byInitial[initial(name)], uint8(len(t.names)))
				t.names, t.owners = append(t.names, name), append(t.owners, f)
			}
		}
		f.column, t.rows = t.column(f.names[0]), append(t.rows, f)
	}
	return t
}

func initial(name string) byte { return name[0] % 32 }

// column gives a name's number, or -1. A map would take a tenth of the time of parsing an event.
func (t *table) column(name string) int {
	if name != "" {
		for _, column := range t.byInitial[initial(name)] {
			if t.names[column] == name {
				return int(column)
			}
		}
	}
	return -1
}

// row finds a row by its Name and its Of.
func (t *table) row(name, of string) *field {
	i := slices.IndexFunc(t.rows, func(f *field) bool { return f.Name == name && f.Of == of })
	if i < 0 { // the generated code is behind the table
		panic("there is no row for " + name + ": run make docs")
	}
	return t.rows[i]
}

// columnsOf names a type's columns.
func (t *table) columnsOf(typeName string) (names []string) {
	for _, f := range t.rows {
		if f.IsOf(typeName) {
			names = append(names, f.names...)
		}
	}
	return names
}
