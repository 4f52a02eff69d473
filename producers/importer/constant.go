package importer

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/schemas"
)

const metaPrefix = "meta."

// constant is a value of Options.Set.
type constant struct {
	text     string
	relative bool
	offset   time.Duration // from the event's time, if relative
}

func constantsOf(set map[string]string) (map[string]constant, error) {
	constants := map[string]constant{}
	for _, field := range slices.Sorted(maps.Keys(set)) {
		c := constant{text: set[field]}
		if n, err := strconv.ParseFloat(c.text, 64); err == nil && fields.KindOf(field).IsNumeric() {
			// A flag's 1.500 has a decimal point, whatever the file's habit.
			c.text = strconv.FormatFloat(n, 'e', -1, 64)
		}
		if fields.KindOf(field) == fields.Time && field != "time" && strings.IndexAny(c.text, "+-") == 0 {
			offset, err := time.ParseDuration(c.text)
			if err != nil {
				return nil, fmt.Errorf("--set %s: %s is not an offset such as +90m or +48h", field, words.Quote(c.text))
			}
			c.relative, c.offset = true, offset
		}
		constants[field] = c
	}
	return constants, nil
}

// checkConstants tries each number on a plain event, so that a slip in a flag is
// one message and not one for every row.
func checkConstants(as schemas.EventType, constants map[string]constant) error {
	numbers := locale.Reader{Options: locale.Options{Decimal: "point"}}
	parser := schemas.Parser{Number: numbers.Number}
	for _, field := range as.Fields() {
		kind := fields.KindOf(field)
		if c, set := constants[field]; set && kind.IsNumeric() && kind != fields.Coordinate {
			_, err := parser.Cells([]string{"type", "id", "time", "x", "y", field}, []string{string(as), "1", "0", "0", "0", c.text})
			if err != nil {
				return fmt.Errorf("--set %w", err)
			}
		}
	}
	return nil
}
