package reading

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

// Squash keeps a column name's letters and digits, in small letters, so that
// "Speed (km/h)", "speedKmh" and "speed_kmh" are one name.
func Squash(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name[:min(len(name), schemas.MaxIDBytes)]))
}

var fieldsBySquashedName = func() map[string]string {
	m := map[string]string{}
	for _, f := range fields.Events.Fields {
		for _, column := range f.Columns() {
			for _, name := range f.Spellings(column) {
				m[Squash(name)] = column
			}
		}
	}
	return m
}()

// FieldNamed gives the field that a column of this name holds, or "".
func FieldNamed(column string) string { return fieldsBySquashedName[Squash(column)] }

// IsNull tells the words that databases write for an absent value.
func IsNull(cell string) bool { return strings.EqualFold(cell, "null") || cell == `\N` }

// failedFormulas are what a spreadsheet shows, and saves, in place of a value that it could not
// work out: in English, German, French and Spanish. Package table gives #UNCALCULATED.
var failedFormulas = strings.Fields(`#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! #BUSY!
	#UNKNOWN! #GETTING_DATA #ERROR! #UNCALCULATED #NV #BEZUG! #WERT! #ZAHL! #VALEUR! #NOM? #NOMBRE! #N/D #¡REF! #¡VALOR! #¡DIV/0! #¿NOMBRE?`)

// CheckFormula refuses a cell that holds a spreadsheet's error. To take it for an empty cell
// would send anyone to a job whose skill was not found. A column that is no field may hold one.
func CheckFormula(field, cell string) error {
	if !strings.HasPrefix(cell, "#") || !slices.Contains(failedFormulas, cell) || fields.KindOf(field) == 0 {
		return nil
	}
	return &schemas.FieldError{Field: field, Cause: words.Quote(cell) + " is a spreadsheet's error, not a value; mend the formula, or empty the cell"}
}

// ListWatch warns, once, of a list that seems to have the wrong separator.
type ListWatch struct {
	Warn   func(string)
	warned bool
}

// See looks at one cell.
func (w *ListWatch) See(field, cell string) {
	if w.warned || !strings.ContainsAny(cell, ",;") || strings.ContainsAny(cell, "|[") || fields.KindOf(field) != fields.Names {
		return
	}
	w.warned = true
	w.Warn(field + ": " + words.Quote(cell) + " is read as one name; a list is written a|b")
}
