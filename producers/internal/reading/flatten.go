package reading

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/muster-dispatch/muster/producers/internal/table"
	"github.com/muster-dispatch/muster/schemas"
)

// flattened shows another system's JSON objects as a table. A nested key is the
// column "outer.inner", and an object or a list is also there whole, as JSON.
func (f *File) flattened() (*sheet, error) {
	columns := map[string]int{}
	s, empty := &sheet{usualPoint: true}, true
	for o, err := range f.objects() {
		if err != nil {
			return nil, f.At(o.line, err)
		}
		empty = false
		// A broken object is reported when the rows are read.
		_ = flatten(flattenedLevels, "", o.text, func(name, _ string) {
			if _, known := columns[name]; !known && len(columns) < schemas.MaxColumns {
				columns[name] = len(columns)
				s.header.Cells = append(s.header.Cells, name)
			}
		})
	}
	if empty {
		return nil, nil //nolint:nilnil // as findSheet does for a file with no rows
	}
	s.rows = func(yield func(table.Row, error) bool) {
		for o, err := range f.objects() {
			row := table.Row{Line: o.line, Cells: make([]string, len(columns)), Err: o.err}
			if err == nil && o.err == nil {
				row.Err = flatten(flattenedLevels, "", o.text, func(name, cell string) {
					if i, known := columns[name]; known {
						row.Cells[i] = cell
					}
				})
			}
			if !yield(row, err) {
				return
			}
		}
	}
	return s, nil
}

const flattenedLevels = 4

func flatten(levels int, prefix string, text []byte, visit func(name, cell string)) error {
	var members map[string]json.RawMessage
	if !bytes.HasPrefix(text, []byte("{")) {
		return errors.New("the row is not a JSON object")
	}
	if err := json.Unmarshal(text, &members); err != nil {
		return fmt.Errorf("not valid JSON: %w", err)
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		raw := members[key]
		cell := string(raw)
		// Bytes that are not UTF-8 stay quoted, where Unmarshal would hide them.
		if raw[0] == '"' && utf8.Valid(raw) || cell == "null" {
			cell = ""
			_ = json.Unmarshal(raw, &cell) // it has been parsed once
		}
		visit(prefix+key, cell)
		if raw[0] == '{' && levels > 1 && len(prefix+key) < schemas.MaxIDBytes {
			_ = flatten(levels-1, prefix+key+".", raw, visit) // likewise
		}
	}
	return nil
}
