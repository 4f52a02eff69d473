package schemas

import (
	"fmt"
	"math"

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

func fieldErrorf(f field, format string, args ...any) error {
	return &FieldError{Field: f.String(), Cause: fmt.Sprintf(format, args...)}
}

func tooLarge() error {
	return &FieldError{Cause: fmt.Sprintf("the event is larger than the limit of %d KiB", MaxEventBytes>>10)}
}

func badAmount(f field, v float64) error { return fieldErrorf(f, "%s", amountFault(v)) }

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
