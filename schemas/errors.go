package schemas

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/internal/words"
)

// FieldError says what is wrong with an event.
type FieldError struct {
	Field string // empty when the fault is in the event as a whole
	Cause string
}

func (e *FieldError) Error() string {
	if e.Field == "" {
		return e.Cause
	}
	return words.Name(e.Field) + ": " + e.Cause
}

func fieldErrorf(field, format string, args ...any) error {
	return &FieldError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

func missingField(f *field) error {
	if f.Kind == fields.Place {
		return fieldErrorf(f.Name, "missing: give %s and %s, or %s and %s", f.names[0], f.names[1], f.names[2], f.names[3])
	}
	return fieldErrorf(f.Name, "missing")
}

func unknownField(name string, known []string) error {
	nearest, isNear := spelling.Near(name, known)
	// A deadline called "before" is nearer in letters to start_after, its opposite.
	if by := strings.Replace(name, "before", "by", 1); slices.Contains(known, by) {
		nearest, isNear = by, true
	}
	if !isNear {
		return fieldErrorf(name, "unknown field, and not much like the nearest, %q; text of your own goes in meta", spelling.Nearest(name, known))
	}
	return fieldErrorf(name, "unknown field; did you mean %q?", nearest)
}

func unknownChoice(f *field, text string) error {
	if text == "" {
		return missingField(f)
	}
	hint := "."
	if nearest, isNear := spelling.Near(text, f.Choices); isNear {
		hint = fmt.Sprintf("; did you mean %q?", nearest)
	}
	return fieldErrorf(f.Name, "%s%s The %ss are %s", fields.UnknownChoice(f.Name, text), hint, f.Name, strings.Join(f.Choices, ", "))
}

func strayField(name, typeName string) error {
	return fieldErrorf(name, "not a field of a %s event", typeName)
}

func strayTerms(whose string, t EventType) error {
	return fieldErrorf(eventType.Name, "a %s event cannot carry a %s's terms", t, whose)
}

// inEntry makes a fault in one of a list of Records, if there is one, the list's own.
func inEntry(list *field, i int, err error) error {
	if err == nil {
		return nil
	}
	return fieldErrorf(list.Name, "entry %d: %v", i+1, err)
}

func tooLarge() error {
	return &FieldError{Cause: fmt.Sprintf("the event is larger than the limit of %d KiB", MaxEventBytes>>10)}
}

func badAmount(field string, v float64) error { return fieldErrorf(field, "%s", amountFault(v)) }

func amountFault(v float64) string {
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return fmt.Sprintf("%v is not a finite number", v)
	case v < 0:
		return fmt.Sprintf("%v is negative", v)
	}
	return fmt.Sprintf("%v is above the limit of %.0f", v, MaxAmount)
}

// timeFault explains a number of milliseconds that is out of range.
func timeFault(ms float64) string {
	switch {
	case ms > 1e17 && ms < 1e19:
		return fmt.Sprintf("%.0f looks like nanoseconds; give Unix milliseconds", ms)
	case ms > 0 && ms <= 1e17:
		return fmt.Sprintf("%.0f looks like microseconds; give Unix milliseconds", ms)
	}
	return "is not in the years 1900 to 9999"
}
